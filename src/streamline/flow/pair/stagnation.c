/* A stagnation point is where the potential has its greatest or least value on a wall. Since the potential is
 * stationary there, a place that is right to half the digits gives the potential to all of them. */
#include "streamline/flow/pair/fields.h"

#define DIRECTIONS 12
#define MAX_ITERATIONS 40
#define CLOSE_ENOUGH 1e-9 /* in radians */

/* The slip velocity on the wall of body 0, which is the potential's derivative along it, and the potential if
 * it is wanted. */
static double slip(const double_field *q, double centre, cplx outwards, double *potential) {
    cplx w = centre + outwards, y = q->s2 * inverse(multiply(w, w) - q->s2);
    cplx below = inverse(polynomial_at(q->d, q->degree_d, y)), factor = multiply(y, below);
    if (potential)
        *potential = creal(multiply(w, q->stream + multiply(factor, polynomial_at(q->n, q->degree_n, y))));
    return -cimag(multiply(
        outwards, q->stream + multiply(multiply(factor, below), polynomial_at(q->m, q->degree_m, y))));
}

/* The root of the slip between two directions, by the Illinois method: see Dowell and Jarratt, "A modified
 * regula falsi method for computing the root of an equation". */
static bool find_root(const double_field *q, double centre, cplx ends[2], double slips[2],
                      double *potential) {
    cplx last = ends[0];
    for (int i = 0, kept = -1; i < MAX_ITERATIONS; i++) {
        cplx next = ends[0] + (ends[1] - ends[0]) * (slips[0] / (slips[0] - slips[1]));
        next *= 1 / sqrt(norm(next));
        bool there = i && norm(next - last) < CLOSE_ENOUGH * CLOSE_ENOUGH;
        double found = slip(q, centre, last = next, there ? potential : NULL);
        if (there) return true;
        int replaced = (found > 0) == (slips[1] > 0);
        if (kept == !replaced) slips[kept] /= 2;
        kept = !replaced;
        ends[replaced] = next;
        slips[replaced] = found;
    }
    return false;
}

void images_find_stagnation_points(double_field *q, const pair *p) {
    const cplx turn = CMPLX(sqrt(3) / 2, 0.5), first = CMPLX(0.96, 0.28); /* off the axes of symmetry */
    cplx direction = first;
    double centre = p->r / 2, first_slip = slip(q, centre, first, NULL), before = first_slip, found[2];
    int count = 0;
    for (int k = 1; k <= DIRECTIONS; k++) {
        cplx next = k < DIRECTIONS ? multiply(direction, turn) : first;
        double here = k < DIRECTIONS ? slip(q, centre, next, NULL) : first_slip;
        if ((here > 0) != (before > 0) &&
            (count == 2 ||
             !find_root(q, centre, (cplx[]){direction, next}, (double[]){before, here}, &found[count++])))
            return;
        direction = next;
        before = here;
    }
    for (int k = 0; count == 2 && k < MAX_STAGNATION_POINTS; k++) { /* W is odd */
        stagnation_point point = {k < 2 ? found[k] : -found[k - 2], k >= 2},
                         *at = q->stagnation_points + q->stagnation_count++;
        for (; at > q->stagnation_points && at[-1].potential > point.potential; at--) *at = at[-1];
        *at = point;
    }
}
