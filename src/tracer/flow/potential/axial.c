/* Fits the dipoles of axial.h by least squares. The motion along the axis and that across it are fitted
 * apart, each on one meridian, since the flux varies round the axis like 1 in the first and like cos phi in
 * the second.
 */
#include "tracer/flow/potential/axial.h"

#include "numerics/least_squares.h"
#include "tracer/flow/potential/axial_kernel.h"

#include <stdlib.h>

#define POINTS_PER_DIPOLE 3
#define RIDGE 1e-15
#define ROUNDING_LEAK 3e-14

typedef enum { ALONG, ACROSS } motion;

/* A sphere's dipoles are at tanh u radii from its centre towards the other's, for u from 0 to `span`. */
typedef struct {
    double centre, radius, towards; /* on the axis; `towards` is 1 or -1 */
    double span;
    int count;
} sphere;

typedef struct {
    double x, y, normal_x, normal_y; /* on the meridian in the plane of the axis and the side */
    double weight;                   /* its share of the wall */
} wall_point;

/* The limit points are inverse to each other in both spheres. A narrower cusp than 10^(-digits / 2.4) of the
 * smaller radius needs no dipoles of its own: the speed at a distance s from a contact grows like
 * s^(sqrt 2 - 2), so the flux within s is s^2.4. */
static double find_span(double radius, double other, double distance, int digits) {
    double gap = fmax(distance - radius - other, 0);
    double excess =
        gap * (gap + 2 * other) / (2 * radius * distance); /* cosh b - 1, where e^-b is the limit */
    double depth = -expm1(-log1p(excess + sqrt(excess * (excess + 2))));
    depth = fmin(fmax(depth, fmin(other / radius, 1) * pow(10, -digits / 2.4)), 0.9);
    return 0.5 * log(2 / depth - 1);
}

/* The steps in u are equal in a long span, and in a short one crowd towards its ends, as Chebyshev's nodes
 * do. */
static double dipole_place(const sphere *s, int j) {
    double t = j / (s->count - 1.0), u = s->span * (t - sin(2 * PI * t) / (2 * PI * (1 + s->span)));
    return s->centre + s->towards * s->radius * tanh(u);
}

/* As t goes from 0 to 1. The points crowd towards the gap as the dipoles do. */
static wall_point wall_point_at(const sphere *s, double t) {
    double depth = 1 - tanh(s->span), range = asinh(PI / depth), theta = depth * sinh(range * t);
    double normal_x = s->towards * cos(theta), normal_y = sin(theta);
    return (wall_point){s->centre + s->radius * normal_x, s->radius * normal_y, normal_x, normal_y,
                        normal_y * range * hypot(depth, theta)};
}

/* Of a unit dipole, and of a wall at unit speed. */
static double dipole_flux(const wall_point *p, double place, motion m) {
    double x = p->x - place, r2 = x * x + p->y * p->y, outwards = x * p->normal_x + p->y * p->normal_y;
    return p->weight *
           ((m == ALONG ? p->normal_x : p->normal_y) - 3 * (m == ALONG ? x : p->y) * outwards / r2) /
           (r2 * sqrt(r2));
}

static double wall_flux(const wall_point *p, motion m) {
    return p->weight * (m == ALONG ? p->normal_x : p->normal_y);
}

/* Sets the dipoles' strengths for that motion at this speed. */
static drift_code fit(const sphere spheres[2], axial_dipoles *line, motion m, double speed,
                      drift_error *error) {
    double right[2 * POINTS_PER_DIPOLE * MAX_DIPOLES], strengths[2 * MAX_DIPOLES] = {0};
    qr_factors system;
    size_t columns = (size_t)line->count, rows = POINTS_PER_DIPOLE * columns, row = 0;
    drift_code code = least_squares_init(&system, rows, columns) ? DRIFT_OK : NO_MEMORY(error);
    for (const sphere *s = spheres; s < spheres + 2 && !code && speed != 0; s++)
        for (int i = 0, points = POINTS_PER_DIPOLE * s->count; i < points; i++, row++) {
            wall_point p = wall_point_at(s, (i + 0.5) / points);
            for (size_t j = 0; j < columns; j++)
                system.matrix[j * rows + row] = dipole_flux(&p, line->dipoles[j].place, m);
            right[row] = speed * wall_flux(&p, m);
        }
    if (row && !(code = least_squares_factor(&system, RIDGE, NULL, error)))
        least_squares_solve(&system, right, strengths);
    for (size_t j = 0; j < columns; j++)
        *(m == ALONG ? &line->dipoles[j].along : &line->dipoles[j].across) = strengths[j];
    least_squares_clear(&system);
    return code;
}

/* At points between those of the fit. */
static double leak_of(const sphere *s, const axial_dipoles *line, const double speeds[2]) {
    double through = 0, displaced = 0;
    for (int points = POINTS_PER_DIPOLE * s->count, i = 1; i < points; i++) {
        wall_point p = wall_point_at(s, (double)i / points);
        for (motion m = ALONG; m <= ACROSS; m++) {
            double flux = -speeds[m] * wall_flux(&p, m);
            displaced += fabs(flux);
            for (const axial_dipole *d = line->dipoles; d < line->dipoles + line->count; d++)
                flux += (m == ALONG ? d->along : d->across) * dipole_flux(&p, d->place, m);
            through += fabs(flux);
        }
    }
    return through / displaced;
}

static drift_code fit_both(const sphere spheres[2], axial_dipoles *line, const double speeds[2], double *leak,
                           drift_error *error) {
    line->count = 0;
    for (const sphere *s = spheres; s < spheres + 2; s++)
        for (int j = 0; j < s->count; j++) line->dipoles[line->count++].place = dipole_place(s, j);
    for (motion m = ALONG; m <= ACROSS; m++) TRY(fit(spheres, line, m, speeds[m], error));
    *leak = fmax(leak_of(&spheres[0], line, speeds), leak_of(&spheres[1], line, speeds));
    return DRIFT_OK;
}

drift_code axial_solve(const space_flow *f, vector3 direction, int digits, solved_field *result,
                       drift_error *error) {
    axial_dipoles *line = calloc(1, sizeof *line + sizeof(axial_dipole) * 2 * MAX_DIPOLES);
    if (!line) return NO_MEMORY(error);
    result->field.data = result->storage = line;
    result->field.velocity = KERNEL_CHOICE(axial_velocity);
    /* The origin is the smaller sphere's centre, so that rounding does not blur that sphere. */
    bool swapped = f->bodies[1].a < f->bodies[0].a;
    const space_body *first = &f->bodies[swapped], *second = &f->bodies[!swapped];
    vector3 between = subtract3(second->centre, first->centre);
    double distance = length3(between), target = fmax(pow(10, -digits), ROUNDING_LEAK);
    line->origin = first->centre;
    line->axis = (vector3){between.x / distance, between.y / distance, between.z / distance};
    vector3 normal = cross3(line->axis, direction);
    double speeds[2] = {dot3(direction, line->axis), length3(normal)};
    line->side =
        speeds[ACROSS] > 0 ? cross3(scale3(1 / speeds[ACROSS], normal), line->axis) : across3(line->axis);
    sphere spheres[2] = {{0, first->a, 1, .span = find_span(first->a, second->a, distance, digits)},
                         {distance, second->a, -1, .span = find_span(second->a, first->a, distance, digits)}};
    /* A leak falls geometrically with the dipoles, by at most two digits for each. */
    for (int count = 2 + digits / 4;;) {
        double earlier = count > MAX_DIPOLES / 2 ? result->leak : INFINITY;
        spheres[0].count = spheres[1].count = count;
        TRY(fit_both(spheres, line, speeds, &result->leak, error));
        if (result->leak <= target || count == MAX_DIPOLES || result->leak > earlier / 2) break;
        count = (int)fmin(ceil(count * fmin(log(target) / log(fmin(result->leak, 0.5)), 2)), MAX_DIPOLES);
    }
    for (const axial_dipole *d = line->dipoles; d < line->dipoles + line->count; d++)
        result->dipole = along3(along3(result->dipole, d->along, line->axis), d->across, line->side);
    return DRIFT_OK;
}
