/* The flow deep in a narrow gap between two circles, where it is far below the rounding of any sum over the
 * bodies. In the bipolar coordinate t = log((w - foci[1]) / (w - foci[0])) the walls are straight. With
 *
 *     u = (pi / gamma) (first_wall + i pi - t),
 *
 * where Im t runs from 0 to 2 pi, they are Re u = 0 and pi, and Im u is 0 in the middle of the gap. The
 * height is constant on each wall, so that with s = Re u and U = Im u,
 *
 *     -Im W = level + through s + sum sin(n s) (a[0][n] e^(n (U - ends[0])) + a[1][n] e^(-n (U + ends[1]))).
 *
 * Each term keeps its relative accuracy, however deep the place is. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_GAP_H
#define DRIFT_STREAMLINE_FLOW_FIELD_GAP_H

#include "base/base.h"

#define GAP_TERMS 18
#define GAP_MARGIN 1.0 /* in Im u: the series serves from so far within the ends */

typedef struct {
    cplx foci[2];
    double first_wall, pi_over_gamma;
    double ends[2];        /* Im u is ends[0] and -ends[1] where the series was matched to the whole field */
    double level, through; /* the first wall's height, and the other's less that over pi */
    double a[2][GAP_TERMS];
    int body, other; /* whose walls are the first and the second */
    double log_flux; /* that it would have in tandem */
    double reach2;   /* the square of a distance from the foci's midpoint within which all of it lies */
} gap_field;

typedef struct {
    const gap_field *gap;
    cplx dW_dw;
    double height, noise; /* -Im W less the gap's level, and its rounding error */
    double length;        /* about |W' / W''|, and no more than the distance to the foci */
} gap_sample;

/* The place that has this u. */
cplx gap_place(const gap_field *g, cplx u);
/* The flow at w. False if w is in none of the gaps. */
bool gaps_sample(const gap_field *gaps, int count, cplx w, gap_sample *found);

#endif
