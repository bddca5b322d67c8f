/* The squares from which tile_series.h makes tiles. This is the downward pass of the fast multipole method of
 * clusters.h, on a quadtree, carried on until little or nothing is left to sum directly. Each square inherits
 * its parent's inner series, and adds the discs that are far from it but were not from the parent. When no
 * near disc is left, it is a tile. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_TILE_SQUARES_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_TILE_SQUARES_H

#include "streamline/flow/field/tiles.h"
#include "streamline/flow/school/source_series.h"

/* W_lab is the sum of the discs' outer series. If there are sources, each disc stands for one of those, as in
 * source_series.h. Otherwise the series themselves hold up to the walls. */
typedef struct {
    const expansion *discs;
    int count;
    double bits; /* the tiles' accuracy is 2^-bits of a disc's radius */
    const tile_source *sources;
    /* May be NULL. Whether all within the radius of the centre is so deep in that disc's body that it needs
     * no tile. */
    bool (*is_buried)(const void *data, int disc, cplx centre, double radius);
    const void *data;
} tiled_terms;

/* What all squares share. */
typedef struct {
    tiled_terms terms;
    double far_ratio; /* of a square's radius to its distance from the core of a disc that is far from it */
    binomials binomials;
    series_sampler sampler;
} tiling_rules;

void tiling_rules_init(tiling_rules *rules, const tiled_terms *terms);

typedef struct {
    cplx centre, c[INNER_SAMPLES]; /* of which its series has TILE_TERMS + 1 */
    double half_side;
    int level;
    size_t first, end; /* of its near discs, in its tiler's stack */
    cplx focus;        /* the nearest to its centre */
    double left_out;   /* by the sources that were sampled for its series */
} square;

/* A square that is left to be quartered later. */
typedef struct {
    square square;
    int *near;
    tile_link parent;
    int quarter; /* which of the parent's it is */
} square_branch;

/* One thread's work on a square. It starts zeroed, but for its first four members. */
typedef struct {
    const tiling_rules *rules;
    tiling *tiling; /* that the tiles and quarters are added to */
    const watch *watch;
    size_t branch_discs; /* a square with no more near discs than this becomes a branch */

    square_branch *branches;
    size_t branch_count, branch_capacity;
    double truncation; /* an estimate of the largest jump in W_lab between tiles */
    int *near;         /* a stack of lists of discs */
    size_t near_capacity;
} tiler;

/* Quarters a square whose near discs are those in the list, from its `first` of 0 to its `end`. *link gets
 * its number. */
drift_code tiler_quarter(tiler *job, square *whole, const int *near, tile_link *link, drift_error *error);
void tiler_clear(tiler *job);

#endif
