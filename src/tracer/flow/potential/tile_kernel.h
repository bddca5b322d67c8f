/* The field of many spheres as a mosaic of cubes, so that a place costs the same however many there are.
 *
 * A cube round the spheres is cut into its octants again and again, until each tile has few spheres near it.
 * Those are summed one by one, and all the others are in the tile's inner series. Outside the whole cube, one
 * outer series has them all. The places of a batch lie in different tiles, so these kernels take one at a
 * time, and their lanes hold its near spheres, or the orders of a series. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_TILE_KERNEL_H
#define DRIFT_TRACER_FLOW_POTENTIAL_TILE_KERNEL_H

#include "tracer/flow/potential/solid_series.h"

/* Most near spheres need no more than their first degrees, which are summed as polynomials. */
#define TENSOR_DEGREE 4
/* The entries of those of solid_tensor, from the degree 1 up to that. */
#define TENSOR_ENTRIES(degree) (((degree) + 1) * ((degree) + 2) * ((degree) + 3) / 6 - 1)

/* Some of a tile's near spheres. A lane that has none is far away, with no field. */
typedef struct {
    _Alignas(64) double centre[3][ROW_LANES];
    double radius[ROW_LANES];
    double tensors[TENSOR_ENTRIES(TENSOR_DEGREE)][ROW_LANES];
    double higher[ROW_LANES]; /* the `bound` of its other degrees */
    int body[ROW_LANES];
} near_spheres;

typedef struct tile {
    vector3 centre;
    struct tile *octants; /* NULL unless it has been cut. Bit 0 is for x, bit 1 for y and bit 2 for z. */
    velocity_series far;
    near_spheres *near;
    size_t near_count;           /* of those blocks */
    double far_centre, far_wall; /* the least distance from its centre, among the spheres that are not near */
} tile;

typedef struct {
    tile whole;            /* whose centre is the origin */
    double half_side;      /* of that */
    velocity_series outer; /* of all the spheres, which lie within its radius */
    double outermost;      /* the greatest distance of a sphere's centre from the origin */
    bool is_mirrored;      /* in z = 0 */

    size_t count;
    const body_series *series; /* of each sphere, for their bounds */
    velocity_series *higher;   /* of each, without its first degrees */
    /* beta_nm, for the orders of each row, and by n - m */
    _Alignas(64) double betas[(MAX_DEGREE + 1) / ROW_LANES + 1][MAX_DEGREE + 2][ROW_LANES];
} tiling;

/* The field's data are a tiling. */
velocity_function KERNEL_VERSIONS(tiled_velocity);
surroundings_function KERNEL_VERSIONS(tiled_surroundings);

#endif
