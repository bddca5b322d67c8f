/* Stratified sampling of the unit square or cube, which learns where the integrand varies.
 *
 * The cube is cut into cells, and each gets two random points. Their mean gives an unbiased sum, and their
 * difference its variance: see Haber, "A modified Monte-Carlo quadrature". The cells that have added most
 * variance are then cut finest for the next round, whose points are new. */
#ifndef DRIFT_NUMERICS_STRATA_H
#define DRIFT_NUMERICS_STRATA_H

#include "base/base.h"

/* After a leading 1, each bit chooses a half: some along the first axis, which should be the one with
 * most detail, and then along each axis in turn. */
#define LEADING_CUTS 3
typedef uint64_t stratum;

/* The integrand at a cell's two points. */
typedef struct {
    double values[2];
} stratum_sample;

/* Starts zeroed. The caller frees the cells. */
typedef struct {
    stratum *cells; /* in the order of their bits, so that neighbours in the list are near each other */
    size_t count;
} strata;

/* 2^depth equal cells. False if there is no memory. */
bool strata_start(strata *s, int depth);
/* Cuts them into about so many. False, with nothing changed, if there is no memory. */
bool strata_refine(strata *s, const stratum_sample *samples, double wanted);

double stratum_volume(stratum cell);
/* A cell's first or second point in a round. No coordinate is 0 or 1. */
void stratum_point(stratum cell, uint32_t round, int which, int dimensions, double *u);
/* A number between 0 and 1 that is random for each cell and round, to choose some of the cells by. */
double stratum_lot(stratum cell, uint32_t round);

static inline double stratum_sum(stratum cell, stratum_sample s) {
    return stratum_volume(cell) * (s.values[0] + s.values[1]) / 2;
}

/* An unbiased estimate of that sum's variance. */
static inline double stratum_variance(stratum cell, stratum_sample s) {
    double deviation = stratum_volume(cell) * (s.values[0] - s.values[1]) / 2;
    return deviation * deviation;
}

#endif
