/* Makes the tiles of tile_kernel.h from the spheres' series. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_TILES_H
#define DRIFT_TRACER_FLOW_POTENTIAL_TILES_H

#include "tracer/flow/potential/tile_kernel.h"

typedef struct {
    const space_body *bodies; /* which are spheres */
    const body_series *series;
    size_t count;
    double accuracy;  /* of the velocity, over the speed */
    double speed;     /* that a typical sphere's series has on its wall */
    bool only_walls;  /* the field may be asked for nowhere else */
    bool is_mirrored; /* in z = 0 */
} tiling_request;

/* The series must outlast the result. The caller frees that, also after a failure. */
drift_code tiling_new(const tiling_request *request, const watch *w, tiling **result, drift_error *error);
void tiling_free(tiling *t);

#endif
