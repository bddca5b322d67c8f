/* The near sources of the tiles that several points are in. Each point has sources of its own, so the vectors
 * run along their terms. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_NEAR_SUMS_H
#define DRIFT_STREAMLINE_PATH_SIMD_NEAR_SUMS_H

#include "streamline/path/simd/tile_sums.h"

/* Adds them at the points w + rest, to dW_lab/dw, and to W_lab if there is somewhere to put it. */
typedef void near_summer(const tiling *t, int count, const tile *const *tiles, const tile_points *w,
                         const tile_points *rest, tile_points *lab_velocity, tile_points *potential);
near_summer near_sum_baseline, near_sum_avx2, near_sum_avx512;

#endif
