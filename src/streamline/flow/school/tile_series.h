/* From the series about the cylinders to the Taylor series of tiles.h. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_TILE_SERIES_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_TILE_SERIES_H

#include "streamline/flow/field/tiles.h"
#include "streamline/flow/school/school_series.h"

/* *truncation gets an estimate of the largest jump in W_lab between tiles. The caller clears the tiling. */
drift_code tile_series(tiling *t, const school_series *s, const arrangement *a, const watch *w,
                       double *truncation, drift_error *error);

#endif
