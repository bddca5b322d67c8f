#include "numerics/curve.h"

#include <stdlib.h>

#define BUNCH 32                 /* segments that one disc rules out at once */
#define QUARTERS 4               /* of a segment, between which a crossing is looked for */
#define CUSP_TURN (100 * DEGREE) /* a corner whose chords turn by more cannot turn the other way */

/* ---- The spline */

static cplx slope_of(const curve *c, int i) {
    const segment *g = &c->segments[i];
    return (c->segments[(i + 1) % c->count].c[0] - g->c[0]) / g->length;
}

/* The derivative m_i = dz/ds at knot i, given those at its neighbours. The second derivative is continuous if
 *
 *     h1 m_(i-1) + 2 (h0 + h1) m_i + h0 m_(i+1) = 3 (h1 slope_(i-1) + h0 slope_i),
 *
 * where h0 and h1 are the chords before and after it. A neighbour that is a corner is eliminated by the
 * parabola's m_i + m_(i+1) = 2 slope_i. Beside a straight segment, m_i is that one's slope. */
static cplx derivative_at(const curve *c, const cplx *m, int i) {
    int before = (i + c->count - 1) % c->count, after = (i + 1) % c->count;
    if (c->segments[i].straight) return slope_of(c, i);
    if (c->segments[before].straight) return slope_of(c, before);
    double h0 = c->segments[before].length, h1 = c->segments[i].length, middle = 2 * (h0 + h1);
    cplx right = 3 * (h1 * slope_of(c, before) + h0 * slope_of(c, i));
    if (c->segments[before].corner) {
        middle -= h1;
        right -= 2 * h1 * slope_of(c, before);
    }
    if (c->segments[after].corner) {
        middle -= h0;
        right -= 2 * h0 * slope_of(c, i);
    }
    return (right - h1 * m[before] - h0 * m[after]) / middle;
}

/* By Gauss and Seidel's iteration. The middle is at least twice the rest, so each sweep halves the error.
 * m starts zeroed, and stays so at the corners. */
static void find_derivatives(const curve *c, cplx *m) {
    for (int sweep = 0; sweep < 60; sweep++) {
        double change = 0;
        for (int i = 0; i < c->count; i++) {
            if (c->segments[i].corner) continue;
            cplx next = derivative_at(c, m, i);
            change = fmax(change, norm(next - m[i]));
            m[i] = next;
        }
        if (change < 1e-31) break;
    }
}

static void set_segment(curve *c, int i, const cplx *m) {
    segment *g = &c->segments[i];
    int next = (i + 1) % c->count;
    bool ends_at_corner = c->segments[next].corner;
    cplx chord = c->segments[next].c[0] - g->c[0], first = g->length * m[i], last = g->length * m[next];
    if (g->corner) first = ends_at_corner ? chord : 2 * chord - last;
    if (ends_at_corner) last = 2 * chord - first;
    g->c[1] = first;
    g->c[2] = 3 * chord - 2 * first - last;
    g->c[3] = first + last - 2 * chord;
}

/* The area is half the integral of z x dz. */
static double swept_area(const segment *g, cplx origin) {
    double sum = 0;
    for (int j = 0; j < 4; j++)
        for (int k = 1; k < 4; k++) sum += cross(g->c[j] - (j ? 0 : origin), g->c[k]) * k / (j + k);
    return sum / 2;
}

static disc enclosing_disc(const cplx *points, int count) {
    cplx box[2];
    polygon_bounds(points, count, box);
    disc all = {(box[0] + box[1]) / 2, 0};
    for (int i = 0; i < count; i++) all.radius = fmax(all.radius, cabs(points[i] - all.centre));
    return all;
}

/* A segment lies within the hull of its four Bezier points, the last of which is the next segment's first.
 * `hull` is scratch for all 3 count + 1 of them. */
static void measure(curve *c, cplx *hull) {
    cplx *next = hull;
    for (const segment *g = c->segments; g < c->segments + c->count; g++) {
        *next++ = g->c[0];
        *next++ = g->c[0] + g->c[1] / 3;
        *next++ = g->c[0] + (2 * g->c[1] + g->c[2]) / 3;
        c->area += swept_area(g, hull[0]);
    }
    *next = hull[0];
    for (ptrdiff_t i = 0; i < c->count; i++) c->discs[i] = enclosing_disc(hull + 3 * i, 4);
    for (ptrdiff_t first = 0; first < c->count; first += BUNCH)
        c->discs[c->count + first / BUNCH] =
            enclosing_disc(hull + 3 * first, 3 * (int)fmin(BUNCH, (double)(c->count - first)) + 1);
    c->bound = enclosing_disc(hull, 3 * c->count);
}

drift_code curve_join(curve *c, const knots *k, drift_error *error) {
    size_t n = (size_t)k->count;
    curve_clear(c);
    c->count = k->count;
    c->segments = calloc(n, sizeof *c->segments);
    c->discs = calloc(n + n / BUNCH + 1, sizeof *c->discs);
    cplx *scratch = c->segments && c->discs ? calloc(3 * n + 1, sizeof *scratch) : NULL;
    if (!scratch) return NO_MEMORY(error);
    for (int i = 0; i < c->count; i++) {
        c->segments[i] =
            (segment){{k->all[i].z}, c->length, cabs(knots_edge(k, i)), k->all[i].corner, k->all[i].straight};
        c->length += c->segments[i].length;
    }
    find_derivatives(c, scratch);
    for (int i = 0; i < c->count; i++) set_segment(c, i, scratch);
    measure(c, scratch);
    free(scratch);
    return DRIFT_OK;
}

void curve_clear(curve *c) {
    free(c->segments);
    free(c->discs);
    *c = (curve){0};
}

/* ---- Questions about it */

drift_code curve_find_loop(const curve *c, int segments[2], drift_error *error) {
    for (int i = 0; i < c->count; i++) {
        int before = (i + c->count - 1) % c->count;
        double turn = carg(slope_of(c, i) * conj(slope_of(c, before)));
        if (!c->segments[i].corner || fabs(turn) < CUSP_TURN || curve_turn(c, i) * turn > 0) continue;
        segments[0] = before; /* the two sides of a cusp have changed places */
        segments[1] = i;
        return DRIFT_OK;
    }
    cplx *samples = malloc((size_t)c->count * QUARTERS * sizeof *samples);
    if (!samples) return NO_MEMORY(error);
    for (int i = 0; i < c->count * QUARTERS; i++)
        samples[i] = segment_point(&c->segments[i / QUARTERS], (double)(i % QUARTERS) / QUARTERS);
    drift_code code = polygon_find_crossing(samples, c->count * QUARTERS, segments, error);
    free(samples);
    for (int k = 0; k < 2 && !code && segments[k] >= 0; k++) segments[k] /= QUARTERS;
    return code;
}

/* x and y are extreme at a knot, or at a root of their derivative a t^2 + 2 b t + d. */
void curve_bounds(const curve *c, cplx corners[2]) {
    corners[0] = corners[1] = c->segments[0].c[0];
    for (const segment *g = c->segments; g < c->segments + c->count; g++)
        for (int axis = 0; axis < 2; axis++) {
            cplx unit = axis ? -I : 1;
            double a = 3 * creal(unit * g->c[3]), b = creal(unit * g->c[2]), d = creal(unit * g->c[1]);
            double q = -b - copysign(sqrt(fmax(b * b - a * d, 0)), b), roots[2] = {q / a, d / q};
            cplx places[5] = {corners[0], corners[1], g->c[0]};
            for (int k = 0; k < 2; k++) places[3 + k] = segment_point(g, fmin(fmax(roots[k], 0), 1));
            polygon_bounds(places, 5, corners);
        }
}

cplx curve_point(const curve *c, double s, cplx *inwards) {
    s -= c->length * floor(s / c->length);
    int low = 0;
    for (int high = c->count; high - low > 1;) {
        int middle = (low + high) / 2;
        *(c->segments[middle].start <= s ? &low : &high) = middle;
    }
    const segment *g = &c->segments[low];
    double t = (s - g->start) / g->length;
    cplx velocity = segment_velocity(g, t);
    if (inwards) *inwards = I * velocity / sqrt(norm(velocity));
    return segment_point(g, t);
}

double curve_turn(const curve *c, int index) {
    const segment *g = &c->segments[index], *before = &c->segments[(index + c->count - 1) % c->count];
    return g->corner ? carg(g->c[1] * conj(segment_velocity(before, 1))) : 0;
}

/* By Newton's method, from the best of a few places. */
double segment_nearest(const segment *g, cplx z) {
    double t = 0, nearest2 = INFINITY;
    for (int k = 0; k <= QUARTERS; k++) {
        double distance2 = norm(segment_point(g, (double)k / QUARTERS) - z);
        if (distance2 >= nearest2) continue;
        nearest2 = distance2;
        t = (double)k / QUARTERS;
    }
    for (int i = 0; i < 12; i++) {
        cplx away = conj(segment_point(g, t) - z), velocity = segment_velocity(g, t);
        double curvature = norm(velocity) + creal(multiply(away, 2 * g->c[2] + 6 * t * g->c[3]));
        double step = -creal(multiply(away, velocity)) / fmax(curvature, norm(velocity) / 8), before = t;
        t = fmin(fmax(t + fmin(fmax(step, -1.0 / QUARTERS), 1.0 / QUARTERS), 0), 1);
        if (fabs(t - before) < 1e-9) break;
    }
    return t;
}

typedef struct {
    double distance, t;
    int index;
} nearest;

static bool may_be_nearer(disc d, cplx z, double distance) {
    return norm(z - d.centre) < (d.radius + distance) * (d.radius + distance);
}

static nearest find_nearest(const curve *c, cplx z) {
    nearest best = {.distance = INFINITY};
    /* First a bound, from one knot of each bunch and then from all knots near the best of those. */
    for (int stride = BUNCH, from = 0, to = c->count; stride; stride /= BUNCH) {
        for (int i = from; i < to; i += stride) {
            double distance = sqrt(norm(c->segments[i].c[0] - z));
            if (distance < best.distance) best = (nearest){distance, 0, i};
        }
        from = best.index > BUNCH ? best.index - BUNCH : 0;
        to = best.index + BUNCH < c->count ? best.index + BUNCH : c->count;
    }
    for (int first = 0; first < c->count; first += BUNCH) {
        if (!may_be_nearer(c->discs[c->count + first / BUNCH], z, best.distance)) continue;
        for (int i = first; i < first + BUNCH && i < c->count; i++) {
            if (!may_be_nearer(c->discs[i], z, best.distance)) continue;
            double t = segment_nearest(&c->segments[i], z);
            double distance = sqrt(norm(segment_point(&c->segments[i], t) - z));
            if (distance < best.distance) best = (nearest){distance, t, i};
        }
    }
    return best.t == 1 ? (nearest){best.distance, 0, (best.index + 1) % c->count} : best;
}

double curve_clearance(const curve *c, cplx z, double *s) {
    nearest best = find_nearest(c, z);
    const segment *g = &c->segments[best.index];
    if (s) *s = g->start + best.t * g->length;
    double turn = best.t == 0 ? curve_turn(c, best.index) : 0;
    bool inside =
        fabs(turn) > 1 ? turn < 0 : cross(segment_velocity(g, best.t), z - segment_point(g, best.t)) > 0;
    return inside ? -best.distance : best.distance;
}

/* The disc is shrunk to pass through the nearest point of the curve, until none is left within it: see Ma,
 * Bae and Choi, "3D medial axis point approximation using nearest neighbors and the normal field". */
double curve_inner_radius(const curve *c, double s) {
    cplx inwards, z = curve_point(c, s, &inwards);
    double radius = c->bound.radius;
    for (int i = 0; i < 40; i++) {
        nearest best = find_nearest(c, z + radius * inwards);
        if (best.distance > (1 - 1e-7) * radius) break;
        cplx other = segment_point(&c->segments[best.index], best.t) - z;
        double through = norm(other) / (2 * creal(other * conj(inwards)));
        if (!(through > 0 && through < 0.98 * radius)) break;
        radius = through;
    }
    return radius;
}

static double bisect(const segment *g, cplx origin, cplx direction, double low, double high,
                     bool left_at_low) {
    for (int i = 0; i < 50; i++) {
        double middle = (low + high) / 2;
        *((cross(direction, segment_point(g, middle) - origin) > 0) == left_at_low ? &low : &high) = middle;
    }
    return creal((segment_point(g, (low + high) / 2) - origin) * conj(direction));
}

/* Keeps the list in order. If it is full, two neighbours near its end are dropped. */
static int insert(double *t, int count, int capacity, double value) {
    if (count == capacity) {
        t[count - 3] = t[count - 1];
        count -= 2;
    }
    int place = count;
    for (; place > 0 && t[place - 1] > value; place--) t[place] = t[place - 1];
    t[place] = value;
    return count + 1;
}

int curve_crossings(const curve *c, cplx origin, cplx direction, double *t, int capacity) {
    int count = 0;
    for (int i = 0; i < c->count; i++) {
        const segment *g = &c->segments[i];
        if (fabs(cross(direction, c->discs[i].centre - origin)) > 1.001 * c->discs[i].radius) continue;
        bool left = cross(direction, g->c[0] - origin) > 0;
        for (int k = 1; k <= QUARTERS; k++) {
            double at = (double)k / QUARTERS;
            cplx z = k < QUARTERS ? segment_point(g, at) : c->segments[(i + 1) % c->count].c[0];
            if ((cross(direction, z - origin) > 0) == left) continue;
            count = insert(t, count, capacity, bisect(g, origin, direction, at - 1.0 / QUARTERS, at, left));
            left = !left;
        }
    }
    return count;
}
