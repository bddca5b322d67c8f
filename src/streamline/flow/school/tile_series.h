/* From the series about the bodies to the Taylor series of tiles.h. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_TILE_SERIES_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_TILE_SERIES_H

#include "streamline/flow/arrangement.h"
#include "streamline/flow/school/tile_squares.h"

#define WIDEST_SCHOOL 1e10 /* in its smallest radii, for the levels of tiles */

/* *truncation gets an estimate of the largest jump in W_lab between tiles. The caller clears the tiling. */
drift_code tile_series(tiling *t, const tiled_terms *terms, const arrangement *a, const watch *w,
                       double *truncation, drift_error *error);

#endif
