/* A field as a mosaic of Taylor series, so that an evaluation costs the same however many bodies there are. A
 * square round the bodies is quartered again and again, until each tile is small beside its distance from the
 * field's singularities.
 *
 * A sharp edge is singular on the wall itself, and a thin body is nearly so all along it. So a tile beside a
 * shape may leave a few `near` sources out of its series, to be summed as they are. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_TILES_H
#define DRIFT_STREAMLINE_FLOW_FIELD_TILES_H

#include "streamline/flow/field/source.h"

#include <stdint.h>

#define TILE_TERMS 24
#define TILE_LEVELS 48 /* of quartering, at most */

/* With z = (w - centre) / radius and the coefficients c = re + i im,
 *
 *     dW_lab/dw = sum c[n] z^n,   W_lab = value + radius z sum c[n] z^n / (n + 1).
 *
 * Outside the square, z = radius / w, W_lab is the same, and so dW_lab/dw has a further factor -z^2. */
typedef struct {
    double re[TILE_TERMS], im[TILE_TERMS];
    cplx centre, value;
    cplx focus; /* the centre of the nearest of the series that the field is made of */
    double per_radius;
    int32_t first_near, near_count; /* in the tiling's list `near` */
} tile;
#define CACHE_LINE 64
_Static_assert(sizeof(tile) % CACHE_LINE == 0, "no vector of a tile's terms lies in two lines of the cache");

static inline double tile_radius(const tile *here) {
    return 1 / here->per_radius;
}

/* The vector kernels take a near source's terms in bundles of this many, whatever their own width. */
#define BUNDLE 8
typedef struct {
    double re[BUNDLE], im[BUNDLE];
} term_bundle;

/* A SOURCE_PLAIN or SOURCE_SLIT. The last bundle of each list is filled with terms that add nothing. */
typedef struct {
    source source; /* whose arrays it borrows */
    cplx constant; /* its value far away, which the tiles take off */
    cplx foci[3];  /* as in flow.h; they need not differ */
    int series_bundles, pole_bundles;
    const term_bundle *value, *slope, *at, *residue;
} tile_source;

/* A part of the square is the number of a quartered one, or the complement (~) of a tile's. */
typedef int32_t tile_link;
enum { OUTER_TILE, BURIED_TILE }; /* the second stands for all that lie deep within a body */

typedef struct {
    double half_side;  /* of the square, whose centre is w = 0 */
    double per_length; /* 2^TILE_LEVELS over its side */
    tile *tiles;
    void *allocation;         /* within which they lie, once they are aligned */
    tile_link (*quarters)[4]; /* the first is the whole square's. Bit 0 is for x, and bit 1 for y. */
    size_t tile_count, tile_capacity, quartered_count, quartered_capacity;

    /* A short cut: the parts at one level that cover the bodies, row by row. */
    int grid_level;
    uint64_t grid_first[2], grid_size[2];
    tile_link *grid;

    tile_source *sources; /* NULL for circles */
    term_bundle *bundles;
    int32_t *near; /* of those sources, tile after tile */
    size_t near_count, near_capacity;
} tiling;

/* Sets all of the sources but their foci. */
drift_code tiling_set_sources(tiling *t, const source *sources, int count, drift_error *error);
/* Moves the finished tiles to the start of a line of the cache. False if there is no memory. */
bool tiling_align(tiling *t);
void tiling_clear(tiling *t);

static inline const tile_source *tile_near_source(const tiling *t, const tile *here, int k) {
    return &t->sources[t->near[here->first_near + k]];
}

/* Where a coordinate is along the square, in 2^-TILE_LEVELS of its side. */
static inline uint64_t tiling_coordinate(const tiling *t, double x) {
    const double half = (double)(UINT64_C(1) << (TILE_LEVELS - 1));
    return (uint64_t)(int64_t)(x * t->per_length + half);
}

/* From a part at one level, down to a tile or to the level `last`. */
static inline tile_link tiling_descend(const tiling *t, tile_link link, int level, int last, uint64_t i,
                                       uint64_t j) {
    for (; link >= 0 && level < last; level++) {
        int bit = TILE_LEVELS - 1 - level;
        link = t->quarters[link][(i >> bit & 1) | (j >> bit & 1) << 1];
    }
    return link;
}

static inline const tile *tiling_find(const tiling *t, double x, double y) {
    double within = 0.999 * t->half_side;
    if (!(fabs(x) < within && fabs(y) < within)) return &t->tiles[OUTER_TILE];
    uint64_t i = tiling_coordinate(t, x), j = tiling_coordinate(t, y);
    uint64_t column = (i >> (TILE_LEVELS - t->grid_level)) - t->grid_first[0];
    uint64_t row = (j >> (TILE_LEVELS - t->grid_level)) - t->grid_first[1];
    bool on_grid = column < t->grid_size[0] && row < t->grid_size[1];
    tile_link link = on_grid ? t->grid[row * t->grid_size[0] + column] : 0;
    return &t->tiles[~tiling_descend(t, link, on_grid ? t->grid_level : 0, TILE_LEVELS, i, j)];
}

/* The z of a point in that tile. */
static inline cplx tile_variable(const tiling *t, const tile *here, cplx w) {
    return here == &t->tiles[OUTER_TILE] ? inverse(w * here->per_radius)
                                         : (w - here->centre) * here->per_radius;
}

/* The square of the distance to the nearest focus. */
static inline double tiling_focus_distance2(const tiling *t, cplx w) {
    const tile *here = tiling_find(t, creal(w), cimag(w));
    double nearest = norm(w - here->focus);
    for (int k = 0; k < here->near_count; k++)
        for (int i = 0; i < 3; i++) {
            double distance2 = norm(w - tile_near_source(t, here, k)->foci[i]);
            nearest = distance2 < nearest ? distance2 : nearest;
        }
    return nearest;
}

/* W_lab and its first two derivatives at w + rest. */
void tiling_evaluate(const tiling *t, cplx w, cplx rest, cplx found[3]);
/* As source_length, for all that it is made of. */
double tiling_length(const tiling *t, cplx w);
/* -Im W */
double tiling_height(const tiling *t, cplx stream, cplx w);

#endif
