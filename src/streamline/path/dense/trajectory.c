#include "streamline/path/dense/trajectory.h"

#include <stdlib.h>

#define CLOSEST_KNOTS 1e-11 /* in time, as a part of t */
#define TURNING_SHARE 20    /* a turn of one radian gets as many points as 1/20 of the length */

enum { NEIGHBOURS = HERMITE_KNOTS, ORDER = 2 * NEIGHBOURS };

void trajectory_add(trajectory *k, const arrangement *a, cplx w, cplx lab_velocity, double shift) {
    if (!RESERVE(k->knots, k->capacity, k->count + 1)) {
        k->short_of_memory = true;
        return;
    }
    cplx z = a->centre + w * conj(a->turn); /* in the moving frame, x = shift - t */
    k->centre = a->centre;
    k->knots[k->count++] =
        (knot){shift == 0 ? 0 : shift - creal(z), CMPLX(shift, cimag(z)), conj(lab_velocity * a->turn)};
}

/* The order in which the knots of two halves were added depends on their lanes, so it must not break a tie.
 */
static int by_time(const void *a, const void *b) {
    double s = ((const knot *)a)->t, t = ((const knot *)b)->t;
    if (s == t) s = cimag(((const knot *)a)->place), t = cimag(((const knot *)b)->place);
    return (s > t) - (s < t);
}

void trajectory_finish(trajectory *k) {
    if (!k->count) return;
    qsort(k->knots, k->count, sizeof *k->knots, by_time);
    size_t kept = 1; /* knots that a double can hardly tell apart would spoil the interpolation */
    for (size_t i = 1; i < k->count; i++)
        if (k->knots[i].t - k->knots[kept - 1].t > CLOSEST_KNOTS * fabs(k->knots[i].t))
            k->knots[kept++] = k->knots[i];
    k->count = kept;
}

/* Beyond the last knot the cylinders are a dipole that passes a particle almost at rest. */
static cplx extrapolate(const trajectory *k, const knot *last, double t) {
    cplx then = conj(last->place - last->t - k->centre), now = then - (t - last->t);
    return last->place + last->velocity * then * (then * inverse(now) - 1);
}

/* Whether t is between knot `low` and the next. */
static bool is_after(const trajectory *k, size_t low, double t) {
    return k->knots[low].t <= t && t < k->knots[low + 1].t;
}

/* Hermite's divided differences, for the knots round t. */
static void find_interval(const trajectory *k, double t, trajectory_cursor *c) {
    size_t low = 0, high = k->count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(k->knots[middle].t <= t ? &low : &high) = middle;
    }
    c->low = low;
    const knot *knots = c->first = k->knots + (low == 0             ? 0
                                               : low + 3 > k->count ? k->count - NEIGHBOURS
                                                                    : low - 1);
    cplx *table = c->table;
    for (int i = 0; i < ORDER; i++) table[i] = knots[i / 2].place;
    for (int level = 1; level < ORDER; level++)
        for (int i = ORDER - 1; i >= level; i--) {
            double span = knots[i / 2].t - knots[(i - level) / 2].t;
            table[i] = level == 1 && i % 2 ? knots[i / 2].velocity : (table[i] - table[i - 1]) / span;
        }
}

cplx trajectory_place(const trajectory *k, double t, trajectory_cursor *c) {
    const knot *last = &k->knots[k->count - 1];
    if (t <= k->knots->t) return extrapolate(k, k->knots, t);
    if (t >= last->t || k->count < NEIGHBOURS) return extrapolate(k, last, t);
    if (!c->first || !is_after(k, c->low, t)) find_interval(k, t, c);
    if (t == k->knots[c->low].t) return k->knots[c->low].place;
    cplx sum = c->table[ORDER - 1];
    for (int i = ORDER - 2; i >= 0; i--) sum = c->table[i] + sum * (t - c->first[i / 2].t);
    return sum;
}

int trajectory_loops(const trajectory *k) {
    int loops = 0;
    for (size_t i = 1; i < k->count; i++)
        loops += creal(k->knots[i].velocity) < 0 && creal(k->knots[i - 1].velocity) >= 0;
    return loops;
}

/* How much of the drawing lies between a knot and the one before: its length, and its turning. */
static double drawn_length(const knot *next, double turning_length) {
    const knot *last = next - 1;
    return cabs(next->place - last->place) +
           turning_length * fabs(carg(next->velocity * conj(last->velocity)));
}

void trajectory_spread(const trajectory *k, size_t count, drift_point *points) {
    double length = 0, total = 0, passed = 0;
    for (size_t i = 1; i < k->count; i++) length += drawn_length(&k->knots[i], 0);
    double turning_length = length / TURNING_SHARE;
    for (size_t i = 1; i < k->count; i++) total += drawn_length(&k->knots[i], turning_length);
    for (size_t j = 0, i = 1; j + 1 < count; j++) {
        double goal = total * (double)j / (double)(count - 1);
        for (; i + 1 < k->count && passed + drawn_length(&k->knots[i], turning_length) < goal; i++)
            passed += drawn_length(&k->knots[i], turning_length);
        double part = fmin((goal - passed) / drawn_length(&k->knots[i], turning_length), 1);
        points[j].t = k->knots[i - 1].t + (j ? part : 0) * (k->knots[i].t - k->knots[i - 1].t);
    }
    if (count) points[count - 1].t = k->knots[k->count - 1].t;
}
