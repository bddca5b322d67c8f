/* A field as a mosaic of Taylor series, so that an evaluation costs the same however many bodies there are. A
 * square round the bodies is quartered again and again, until each tile is small beside its distance from the
 * field's singularities. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_TILES_H
#define DRIFT_STREAMLINE_FLOW_FIELD_TILES_H

#include "base/base.h"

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
    double radius, per_radius;
} tile;

/* A part of the square is the number of a quartered one, or the complement (~) of a tile's. */
typedef int32_t tile_link;
enum { OUTER_TILE, BURIED_TILE }; /* the second stands for all that lie deep within a body */

typedef struct {
    double half_side;  /* of the square, whose centre is w = 0 */
    double per_length; /* 2^TILE_LEVELS over its side */
    tile *tiles;
    tile_link (*quarters)[4]; /* the first is the whole square's. Bit 0 is for x, and bit 1 for y. */
    size_t tile_count, tile_capacity, quartered_count, quartered_capacity;

    /* A short cut: the parts at one level that cover the bodies, row by row. */
    int grid_level;
    uint64_t grid_first[2], grid_size[2];
    tile_link *grid;
} tiling;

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

/* W_lab and its first two derivatives. */
void tiling_evaluate(const tiling *t, cplx w, cplx found[3]);
/* -Im W */
double tiling_height(const tiling *t, cplx stream, cplx w);

#endif
