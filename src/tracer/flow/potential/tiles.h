/* Makes the tiles of tile_kernel.h from the spheres' series. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_TILES_H
#define DRIFT_TRACER_FLOW_POTENTIAL_TILES_H

#include "tracer/flow/potential/tile_sources.h"

/* The series must outlast the result. The caller frees that, also after a failure. */
drift_code tiling_new(const tiling_request *request, const watch *w, tiling **result, drift_error *error);
void tiling_free(tiling *t);

#endif
