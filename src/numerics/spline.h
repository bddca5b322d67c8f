/* Cubic splines of places in time. */
#ifndef DRIFT_NUMERICS_SPLINE_H
#define DRIFT_NUMERICS_SPLINE_H

#include "numerics/vector3.h"

#include <stdbool.h>
#include <stddef.h>

/* The derivatives at its knots of the not-a-knot spline through two or more places at rising times: a line
 * for two, and a parabola for three. See de Boor, "A Practical Guide to Splines", chapter 4. `work` has space
 * for `count` numbers. */
void spline_slopes(const double *times, const vector3 *places, size_t count, vector3 *slopes, double *work);

/* c[0] + c[1] theta + c[2] theta^2 + c[3] theta^3, as theta goes from 0 to 1. */
typedef struct {
    vector3 c[4];
} cubic;

typedef struct {
    vector3 centre;
    double radius;
} ball;

/* From the two ends' places, and their derivatives by theta. */
cubic cubic_between(vector3 from, vector3 to, vector3 first_slope, vector3 last_slope);
/* The part between two values of theta, in either order. */
cubic cubic_part(const cubic *p, double from, double to);
/* A ball that holds it, and a bound on its derivative. Both come from Bezier's control points. */
ball cubic_bound(const cubic *p);
double cubic_top_speed(const cubic *p);
/* To about ten digits. */
double cubic_length(const cubic *p);
/* The least ball that holds two. */
ball balls_join(ball a, ball b);

static inline vector3 cubic_place(const cubic *p, double theta) {
    return along3(p->c[0], theta, along3(p->c[1], theta, along3(p->c[2], theta, p->c[3])));
}

static inline vector3 cubic_velocity(const cubic *p, double theta) {
    return along3(p->c[1], theta, along3(scale3(2, p->c[2]), 3 * theta, p->c[3]));
}

#endif
