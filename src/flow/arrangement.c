#include "flow/arrangement.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define CONTACT 1e-14 /* a separation this near 2 is contact */

static drift_code check_length(const char *name, double value, drift_error *error) {
    if (!isfinite(value))
        return BAD_INPUT(error, "%s = %s is not a finite number", name, number_show(value).text);
    if (fabs(value) > LARGEST_LENGTH)
        return BAD_INPUT(error, "%s = %s is beyond the limit of %g", name, number_show(value).text,
                         LARGEST_LENGTH);
    return DRIFT_OK;
}

static drift_code fill(arrangement *a, const drift_cylinder *cylinders, int count, drift_error *error) {
    a->count = count;
    a->cylinders = malloc((size_t)count * sizeof *a->cylinders);
    a->places = malloc((size_t)count * sizeof *a->places);
    if (!a->cylinders || !a->places) {
        arrangement_clear(a);
        return NO_MEMORY(error);
    }
    for (int k = 0; k < count; k++) {
        drift_cylinder c = a->cylinders[k] = cylinders[k];
        a->places[k] = a->is_pair ? (0.5 - k) * a->pair.r : arrangement_to_frame(a, c.x, c.y);
        a->extent = fmax(a->extent, sqrt(norm(a->places[k])) + c.radius);
        a->smallest_radius = k ? fmin(a->smallest_radius, c.radius) : c.radius;
        a->area += PI * c.radius * c.radius;
    }
    return DRIFT_OK;
}

/* The gap r - 2 comes apart from r, so that it keeps its relative accuracy. */
static drift_code place_pair(arrangement *a, pair p, double gap, drift_error *error) {
    if (gap < -CONTACT)
        return FAIL(error, DRIFT_ERROR_OVERLAP, "the cylinders overlap: their separation %s is less than 2",
                    number_show(p.r).text);
    if (gap <= CONTACT) {
        gap = 0;
        p.r = 2;
    }
    p.s = sqrt(gap * (1 + gap / 4));
    p.b = asinh(p.s);
    bool as_given = !p.polar && gap > 0;
    double dx = as_given ? p.given[0] : p.r * p.cosine, dy = as_given ? p.given[1] : p.r * p.sine;
    *a = (arrangement){
        .is_pair = true, .pair = p, .centre = CMPLX(-dx / 2, dy / 2), .turn = CMPLX(p.cosine, p.sine)};
    return fill(a, (drift_cylinder[]){{0, 0, 1}, {-dx, dy, 1}}, 2, error);
}

drift_code arrangement_pair(arrangement *a, double dx, double dy, drift_error *error) {
    TRY(check_length("dx", dx, error));
    TRY(check_length("dy", dy, error));
    if (fabs(dx) < 1e-100) dx = 0; /* in a cusp, the drift that such a tilt governs is beyond a double */
    double r = hypot(dx, dy), big = fmax(fabs(dx), fabs(dy)), small = fmin(fabs(dx), fabs(dy));
    double big2 = big * big, small2 = small * small;
    double excess = (big2 - 4 + small2) + (fma(big, big, -big2) + fma(small, small, -small2)); /* r^2 - 4 */
    pair p = {.given = {dx, dy}, .r = r, .cosine = dx / r, .sine = dy / r};
    return place_pair(a, p, excess / (r + 2), error);
}

bool angle_is_square(double angle, int *cosine, int *sine) {
    double quarters = nearbyint(angle / (PI / 2));
    if (fabs(angle) > 1e3 || fabs(angle - quarters * (PI / 2)) > DBL_EPSILON * fabs(angle)) return false;
    int quarter = ((int)quarters % 4 + 4) % 4;
    *cosine = (quarter == 0) - (quarter == 2);
    *sine = (quarter == 1) - (quarter == 3);
    return true;
}

drift_code arrangement_polar(arrangement *a, double separation, double angle, drift_error *error) {
    TRY(check_length("separation", separation, error));
    TRY(check_length("angle", angle, error));
    if (separation < 0) return BAD_INPUT(error, "separation = %s is negative", number_show(separation).text);
    int cosine = 0, sine = 0;
    bool square = angle_is_square(angle, &cosine, &sine);
    pair p = {.polar = true,
              .given = {separation, angle},
              .r = separation,
              .cosine = square ? cosine : cos(angle),
              .sine = square ? sine : sin(angle)};
    return place_pair(a, p, separation - 2, error);
}

drift_code cylinder_check(drift_cylinder cylinder, drift_error *error) {
    TRY(check_length("x", cylinder.x, error));
    TRY(check_length("y", cylinder.y, error));
    TRY(check_length("radius", cylinder.radius, error));
    if (cylinder.radius < SMALLEST_RADIUS)
        return BAD_INPUT(error, "radius = %s must be positive, and at least %g",
                         number_show(cylinder.radius).text, SMALLEST_RADIUS);
    return DRIFT_OK;
}

bool cylinders_clash(const drift_cylinder *cylinders, int count, bool may_touch, int which[2]) {
    double margin = 1 + (may_touch ? -CONTACT : CONTACT) / 2;
    for (int k = 1; k < count; k++)
        for (int j = 0; j < k; j++) {
            drift_cylinder p = cylinders[j], q = cylinders[k];
            if (hypot(p.x - q.x, p.y - q.y) >= (p.radius + q.radius) * margin) continue;
            which[0] = j;
            which[1] = k;
            return true;
        }
    return false;
}

drift_code arrangement_table(arrangement *a, const drift_cylinder *cylinders, size_t count,
                             drift_error *error) {
    if (!cylinders || count < 1 || count > DRIFT_MAX_CYLINDERS)
        return BAD_INPUT(error, "%zu cylinders: there must be from 1 to %d", cylinders ? count : 0,
                         DRIFT_MAX_CYLINDERS);
    double left = INFINITY, right = -INFINITY, low = INFINITY, high = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        drift_cylinder c = cylinders[k];
        if (cylinder_check(c, error)) {
            error_prefix(error, "cylinder %zu", k + 1);
            return DRIFT_ERROR_INPUT;
        }
        left = fmin(left, c.x - c.radius);
        right = fmax(right, c.x + c.radius);
        low = fmin(low, c.y - c.radius);
        high = fmax(high, c.y + c.radius);
    }
    int which[2];
    if (cylinders_clash(cylinders, (int)count, false, which))
        return FAIL(error, DRIFT_ERROR_OVERLAP, "cylinders %d and %d overlap or touch", which[0] + 1,
                    which[1] + 1);
    *a = (arrangement){.centre = CMPLX((left + right) / 2, (low + high) / 2), .turn = 1};
    return fill(a, cylinders, (int)count, error);
}

void arrangement_clear(arrangement *a) {
    free(a->cylinders);
    free(a->places);
    memset(a, 0, sizeof *a);
}

bipolar arrangement_bipolar(const arrangement *a, int j, int k) {
    if (a->is_pair) return (bipolar){2 * a->pair.b, a->pair.s};
    double p = a->cylinders[j].radius, q = a->cylinders[k].radius, d = cabs(a->places[j] - a->places[k]);
    double modulus = 2 * asinh(sqrt(fmax(d - p - q, 0) * (d + p + q) / (4 * p * q)));
    return (bipolar){modulus, p * q * sinh(modulus) / d};
}

double arrangement_log_gap_flux(const arrangement *a, int j, int k) {
    bipolar gap = arrangement_bipolar(a, j, k);
    return gap.modulus > 0 ? log(8 * PI * gap.focus / gap.modulus) - PI * PI / gap.modulus : -INFINITY;
}

double arrangement_image_ratio(const arrangement *a, int k, int j) {
    double d = sqrt(norm(a->places[j] - a->places[k]));
    double radius = a->cylinders[k].radius, other = a->cylinders[j].radius;
    double cosh_wall = fmax(1, ((d - other) * (d + other) + radius * radius) / (2 * d * radius));
    return 1 / (cosh_wall + sqrt(cosh_wall * cosh_wall - 1));
}

double arrangement_convergence(const arrangement *a, int k, int *neighbour) {
    double worst = 0;
    for (int j = 0; j < a->count; j++) {
        double ratio = j == k ? 0 : arrangement_image_ratio(a, k, j);
        if (ratio <= worst) continue;
        worst = ratio;
        *neighbour = j;
    }
    return worst;
}

int arrangement_locate(const arrangement *a, double x, double y, int *on_wall) {
    *on_wall = -1;
    for (int k = 0; k < a->count; k++) {
        drift_cylinder c = a->cylinders[k];
        double clearance = hypot(x - c.x, y - c.y) - c.radius;
        double rounding = DBL_EPSILON * (fabs(c.x) + fabs(c.y) + c.radius / 2);
        if (clearance < -rounding) return k;
        if (clearance <= rounding) *on_wall = k;
    }
    return -1;
}
