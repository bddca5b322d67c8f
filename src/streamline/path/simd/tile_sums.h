/* FORM_TILES at several points. Each point has a tile of its own, so the vectors run along its terms. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_TILE_SUMS_H
#define DRIFT_STREAMLINE_PATH_SIMD_TILE_SUMS_H

#include "streamline/flow/field/tiles.h"

#define MAX_TILE_POINTS 24

typedef struct {
    double re[MAX_TILE_POINTS], im[MAX_TILE_POINTS];
} tile_points;

/* Finds the points' tiles. From their series it sets dW_lab/dw, and W_lab if there is somewhere to put it.
 * The count is a multiple of the vectors' width.
 */
typedef void tile_summer(const tiling *t, int count, const tile_points *w, const tile **found,
                         tile_points *lab_velocity, tile_points *potential);
tile_summer tiles_sum_baseline, tiles_sum_avx2, tiles_sum_avx512;

#endif
