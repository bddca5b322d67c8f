/* Sobol's points in the unit cube, with Owen's scrambling. Each point is uniform, so a mean over any number
 * of them is unbiased, and means under different seeds are independent. See Owen, "Randomly permuted
 * (t,m,s)-nets and (t,s)-sequences". */
#ifndef DRIFT_NUMERICS_SOBOL_H
#define DRIFT_NUMERICS_SOBOL_H

#include <stdint.h>

/* Sets up to three coordinates, none of which is 0 or 1. */
void sobol_point(uint32_t index, uint32_t seed, int dimensions, double *u);

#endif
