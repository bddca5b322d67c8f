/* The spheres as the sources of tiles' series: from how far each may be in one, and with how many degrees. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_TILE_SOURCES_H
#define DRIFT_TRACER_FLOW_POTENTIAL_TILE_SOURCES_H

#include "tracer/flow/potential/octant_kernel.h"
#include "tracer/flow/potential/tile_kernel.h"

#define LEAST_REACH 1.25 /* from a far sphere's centre to a cube, in the sphere's radius */

typedef struct {
    const space_body *bodies; /* which are spheres */
    const body_series *series;
    size_t count;
    double accuracy;  /* of the velocity, over the speed */
    double speed;     /* that a typical sphere's series has on its wall */
    bool only_walls;  /* the field may be asked for nowhere else */
    bool is_mirrored; /* in z = 0 */
} tiling_request;

typedef struct {
    solid_series series;
    double reach;        /* beyond which its degrees above MAX_MOVED_DEGREE are negligible */
    double far_distance; /* from the centres of the octants that are being made */
    double log_bounds[MAX_MOVED_DEGREE + 1], tensors[TENSOR_ENTRIES(TENSOR_DEGREE)];
} tile_source;

/* Of sphere k. *higher gets its degrees above TENSOR_DEGREE. The caller frees the terms of the one and the
 * rows of the other. False if there is no memory. */
bool source_prepare(const tiling_request *r, size_t k, tile_source *s, velocity_series *higher);
/* Its series, as far as the highest degree that matters at a distance from its centre. */
solid_series source_series_at(const tiling_request *r, size_t k, const tile_source *s, double distance);
/* The largest of a cube's radius over the distance of a far sphere, if its inner series has the degree p. */
double sources_far_ratio(const tiling_request *r, int p);
/* Of all the spheres, for such cubes of that radius. */
void sources_set_far_distances(const tiling_request *r, int p, double radius, tile_source *sources);

#endif
