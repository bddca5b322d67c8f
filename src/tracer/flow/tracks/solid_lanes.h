/* The solid harmonics I_n^m of multipoles.h, in vector lanes. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_SOLID_LANES_H
#define DRIFT_TRACER_FLOW_TRACKS_SOLID_LANES_H

#include "tracer/flow/vector_lanes.h"

/* Those of degree n at x, from the two degrees before, by Legendre's recurrences:
 *
 *     r^2 I_n^m = (2n - 1) z I_(n-1)^m - ((n - 1)^2 - m^2) I_(n-2)^m,
 *     r^2 I_n^n = (2n - 1) (x + i y) I_(n-1)^(n-1). */
INLINE void next_solid_harmonics(int n, vec3 x, vec over_r2, const cvec *two_before, const cvec *before,
                                 cvec *row) {
    vec factor = (double)(2 * n - 1) * over_r2, along = factor * x.z;
    for (int m = 0; m < n - 1; m++) {
        vec back = (double)((n - 1) * (n - 1) - m * m) * over_r2;
        row[m] = (cvec){subtract_product(along * before[m].re, back, two_before[m].re),
                        subtract_product(along * before[m].im, back, two_before[m].im)};
    }
    row[n - 1] = scaled(before[n - 1], along);
    row[n] = product(before[n - 1], (cvec){factor * x.x, factor * x.y});
}

#endif
