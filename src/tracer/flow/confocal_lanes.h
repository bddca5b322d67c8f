/* The spheroids that are confocal with a body, and the radial parts of its harmonics, in vector lanes.
 *
 * A body has the semi-axes a along its axis and b across it. Each point outside lies on one spheroid with the
 * semi-axes A and B, where A^2 - B^2 = a^2 - b^2 = c^2, which is negative if the body is oblate. The
 * harmonics that vanish far away are G_n^m(A) P_n^m(cos theta) exp(i m phi), where
 *
 *     G_n^m = (-1)^m Q_n^m(A / c) / c^(n + 1)
 *
 * is real and positive in both cases, and for a sphere is a constant over r^(n + 1). See Lamb,
 * "Hydrodynamics", chapter 5; the recurrences are those of Legendre's functions of the second kind. */
#ifndef DRIFT_TRACER_FLOW_CONFOCAL_LANES_H
#define DRIFT_TRACER_FLOW_CONFOCAL_LANES_H

#include "tracer/flow/vector_lanes.h"

typedef struct {
    vec A, B;
} confocal;

/* Of the point r, whose z is along the body's axis. The lesser semi-axis is the root of a quadratic, in the
 * form that does not cancel. */
INLINE confocal confocal_through(vec3 r, double c2) {
    vec across2 = add_product(r.x * r.x, r.y, r.y), along2 = r.z * r.z;
    vec off2 = fabs(c2) * (c2 > 0 ? across2 : along2), half = 0.5 * (across2 + along2 - fabs(c2));
    vec sum = square_root(add_product(off2, half, half)) + absolute(half);
    vec lesser2 = pick((mask)(half > 0), sum, off2 / sum);
    vec lesser = square_root(lesser2), greater = square_root(lesser2 + fabs(c2));
    return c2 > 0 ? (confocal){greater, lesser} : (confocal){lesser, greater};
}

/* The order 0 obeys (2n + 1) A G_n = n G_(n-1) + (n + 1) c^2 G_(n+1), and c^2 G_1 = A G_0 - 1. Miller's
 * method runs that downwards from each lane's `start`, on G_n (A + B)^n, and its error falls by q = (A - B) /
 * (A + B) in each step. */
INLINE void radial_downwards(confocal s, double c2, vec start, int top, vec *order0) {
    vec over_sum = 1 / (s.A + s.B), q = c2 * over_sum * over_sum, mean = s.A * over_sum, above = splat(0),
        here = splat(1);
    double highest = top;
    for (int i = 0; i < WIDTH; i++) highest = start[i] > highest ? start[i] : highest;
    for (int n = (int)highest; n > 0; n--) {
        double over_n = 1.0 / n;
        mask begun = (mask)(start >= n);
        if (n <= top) order0[n] = here;
        vec below = subtract_product((2 + over_n) * mean * here, (1 + over_n) * q, above);
        above = pick(begun, here, above);
        here = pick(begun, below, here);
    }
    vec scale = 1 / (s.A * here - c2 * over_sum * above);
    order0[0] = here;
    for (int n = 0; n <= top; n++, scale *= over_sum) order0[n] *= scale;
}

/* The same upwards from the closed form of G_0, in the lanes `which`. Here the error grows by 1 / q in each
 * step. */
INLINE void radial_upwards(confocal s, double c2, mask which, int top, vec *order0) {
    double c = sqrt(fabs(c2));
    vec here = splat(0), before = splat(1);
    for (int i = 0; i < WIDTH; i++)
        if (which[i]) here[i] = (c2 > 0 ? log((s.A[i] + c) / s.B[i]) : atan(c / s.A[i])) / c;
    for (int n = 0; n <= top; n++) {
        order0[n] = pick(which, here, order0[n]);
        vec next = ((2.0 * n + 1) * s.A * here - (n ? n : 1.0) * before) * (1 / ((n + 1) * c2));
        before = here;
        here = next;
    }
}

/* G_n^0 and G_n^1 for n from 1 to `top`. In each lane they are 0 above its own `degree`. Close to a thin
 * body, where |q| is near 1, Miller's method would be long, and the upward one loses few digits. */
INLINE void radial_first_orders(confocal s, double c2, vec degree, int top, vec *order0, vec *order1) {
    const double bits = 50;
    /* Two bounds on the steps in which |q|^steps falls by so many bits: for |q| near 1, and for small ones.
     */
    vec steps = vmin(LN2 / 2 * bits * vmax(s.A, s.B) / vmin(s.A, s.B),
                     bits / vmax(1022 - rough_log2(absolute((s.A - s.B) / (s.A + s.B))), splat(0.01)));
    mask upwards = ~(mask)(steps < 30 + 8 * degree);
    radial_downwards(s, c2, pick(upwards, splat(0), degree + steps + 1), top, order0);
    if (any(upwards)) radial_upwards(s, c2, upwards, top, order0);
    vec over_B = 1 / s.B;
    for (int n = top; n > 0; n--) {
        mask kept = (mask)(degree >= n);
        order1[n] = pick(kept, n * over_B * subtract_product(order0[n - 1], s.A, order0[n]), splat(0));
        order0[n] = pick(kept, order0[n], splat(0));
    }
}

/* G_n^(m+1) from the orders m and m - 1, for n from m to `top`. No term is negative, so nothing cancels. */
INLINE void radial_next_order(vec A_over_B, int m, int top, const vec *below, const vec *here, vec *above) {
    for (int n = m; n <= top; n++)
        above[n] = add_product((double)((n - m + 1) * (n + m)) * below[n], 2.0 * m * A_over_B, here[n]);
}

#endif
