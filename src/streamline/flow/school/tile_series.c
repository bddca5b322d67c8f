/* This is the downward pass of the fast multipole method of clusters.h, on a quadtree of squares, carried on
 * until nothing is left to sum directly. Each square inherits its parent's inner series, and adds the discs
 * that are far from it but were not from the parent. When no near disc is left, it is a tile. */
#include "streamline/flow/school/tile_series.h"

#include <stdlib.h>

#define SQUARE_EXTENTS \
    4.3 /* half the whole square's side, in extents: beyond it one outer series is enough */
/* A disc is far from a square if (the square's radius / its distance from the disc's core)^(TILE_TERMS + 1),
 * which bounds the tile's truncation, is below the error of the series. The bound is pessimistic, so it may
 * be larger by this many bits. */
#define SLACK_BITS 5
/* The stages of a step may enter a body by this fraction of the way from its wall to its core. */
#define MAX_PENETRATION 0.2
#define BURIED_SPEED 1e10 /* so that a step that goes deeper is rejected */
#define GRID_PER_TILE 2   /* the grid of tiles.h has at most this many entries for each tile */

typedef struct {
    tiling *tiling;
    const school_series *series;
    const watch *watch;
    double far_ratio, bits, truncation;
    int *near; /* a stack of lists of discs */
    size_t near_capacity;
    binomials binomials;
} tiler;

typedef struct {
    cplx centre, c[TILE_TERMS + 1];
    double half_side;
    int level;
    size_t first, end; /* of its near discs */
    int nearest;       /* the disc whose centre is nearest */
} square;

static expansion series_of(square *s) {
    return (expansion){s->centre, sqrt(2) * s->half_side, 0, TILE_TERMS + 1, s->c};
}

static bool add_tile(tiler *job, square *s, tile_link *link) {
    tiling *t = job->tiling;
    if (t->tile_count >= INT32_MAX || !RESERVE(t->tiles, t->tile_capacity, t->tile_count + 1)) return false;
    tile *made = &t->tiles[t->tile_count++];
    double radius = series_of(s).radius;
    *made = (tile){
        .centre = s->centre, .value = s->c[0], job->series->discs[s->nearest].centre, radius, 1 / radius};
    for (int n = 0; n < TILE_TERMS; n++) {
        made->re[n] = (n + 1) * creal(s->c[n + 1]) * made->per_radius;
        made->im[n] = (n + 1) * cimag(s->c[n + 1]) * made->per_radius;
    }
    job->truncation = fmax(job->truncation, job->far_ratio * sqrt(norm(s->c[TILE_TERMS])));
    *link = ~(tile_link)(made - t->tiles);
    return true;
}

/* Whether the square is deep within a cylinder, whose near discs are its own and its images. */
static bool is_buried(const tiler *job, square *s, const square *parent) {
    const school_series *all = job->series;
    double radius = series_of(s).radius;
    for (size_t i = parent->first; i < parent->end; i++) {
        int disc = job->near[i], body = disc < all->bodies ? disc : all->origins[disc - all->bodies].within;
        const expansion *own = &all->discs[disc], *wall = &all->discs[body];
        double depth = wall->radius - sqrt(norm(s->centre - wall->centre)) - radius;
        double to_core = wall->radius - sqrt(norm(own->centre - wall->centre)) - own->core;
        if (depth > MAX_PENETRATION * to_core &&
            (disc == body || norm(s->centre - own->centre) < 4 * own->radius * own->radius))
            return true;
    }
    return false;
}

/* Sums the parent's near discs that are far from the square, and lists the others. */
static void inherit(tiler *job, square *s, square *parent) {
    const expansion *discs = job->series->discs;
    expansion own = series_of(s), inherited = series_of(parent);
    inner_to_inner(&inherited, &own);
    double nearest2 = norm(s->centre - discs[s->nearest].centre), reach = own.radius / job->far_ratio;
    for (size_t i = parent->first; i < parent->end; i++) {
        const expansion *disc = &discs[job->near[i]];
        double distance2 = norm(s->centre - disc->centre);
        if (distance2 < nearest2) s->nearest = job->near[i];
        nearest2 = fmin(nearest2, distance2);
        if (distance2 < (reach + disc->core) * (reach + disc->core))
            job->near[s->end++] = job->near[i];
        else
            outer_to_inner(&job->binomials, disc, &own, job->bits);
    }
}

static drift_code quarter(tiler *job, square *parent, tile_link *link,
                          drift_error *error) { /* NOLINT(misc-no-recursion) */
    tiling *t = job->tiling;
    if (watch_stop(job->watch)) return STOPPED(error);
    if (!RESERVE(t->quarters, t->quartered_capacity, t->quartered_count + 1) ||
        !RESERVE(job->near, job->near_capacity, 2 * parent->end - parent->first))
        return NO_MEMORY(error);
    *link = (tile_link)t->quartered_count++;
    for (int k = 0; k < 4; k++) {
        double half = parent->half_side / 2;
        square s = {parent->centre + CMPLX(k & 1 ? half : -half, k & 2 ? half : -half),
                    .half_side = half,
                    parent->level + 1,
                    parent->end,
                    parent->end,
                    parent->nearest};
        tile_link made = ~BURIED_TILE;
        if (!is_buried(job, &s, parent)) {
            inherit(job, &s, parent);
            if (s.end == s.first && !add_tile(job, &s, &made)) return NO_MEMORY(error);
            if (s.end > s.first && s.level < TILE_LEVELS) TRY(quarter(job, &s, &made, error));
        }
        t->quarters[*link][k] = made;
    }
    return DRIFT_OK;
}

static bool add_special_tiles(tiling *t, const school_series *s, double extent) {
    cplx c[TILE_TERMS] = {0};
    expansion all = {0, extent, extent, TILE_TERMS, c};
    for (int k = 0; k < s->count; k++) outer_to_outer(&s->discs[k], &all);
    if (!RESERVE(t->tiles, t->tile_capacity, BURIED_TILE + 1)) return false;
    t->tile_count = BURIED_TILE + 1;
    tile *outer = &t->tiles[OUTER_TILE];
    *outer = (tile){.radius = extent, .per_radius = 1 / extent};
    for (int n = 0; n < TILE_TERMS; n++) {
        outer->re[n] = (n + 1) * creal(c[n]) / extent;
        outer->im[n] = (n + 1) * cimag(c[n]) / extent;
    }
    t->tiles[BURIED_TILE] = (tile){.re = {BURIED_SPEED}, .radius = extent};
    return true;
}

static bool add_grid(tiling *t, const arrangement *a) {
    uint64_t low[2] = {UINT64_MAX, UINT64_MAX}, high[2] = {0, 0};
    for (int k = 0; k < a->count; k++)
        for (int axis = 0; axis < 2; axis++) {
            double middle = axis ? cimag(a->places[k]) : creal(a->places[k]),
                   reach = 2 * a->cylinders[k].radius;
            uint64_t from = tiling_coordinate(t, middle - reach), to = tiling_coordinate(t, middle + reach);
            low[axis] = from < low[axis] ? from : low[axis];
            high[axis] = to > high[axis] ? to : high[axis];
        }
    int shift = TILE_LEVELS;
    while (shift > 0 &&
           (((high[0] - low[0]) >> (shift - 1)) + 2) * (((high[1] - low[1]) >> (shift - 1)) + 2) <=
               GRID_PER_TILE * t->tile_count)
        shift--;
    t->grid_level = TILE_LEVELS - shift;
    for (int axis = 0; axis < 2; axis++) {
        t->grid_first[axis] = low[axis] >> shift;
        t->grid_size[axis] = (high[axis] >> shift) - t->grid_first[axis] + 1;
    }
    tile_link *next = t->grid = malloc(t->grid_size[0] * t->grid_size[1] * sizeof *next);
    for (uint64_t row = 0; next && row < t->grid_size[1]; row++)
        for (uint64_t column = 0; column < t->grid_size[0]; column++)
            *next++ = tiling_descend(t, 0, 0, t->grid_level, (t->grid_first[0] + column) << shift,
                                     (t->grid_first[1] + row) << shift);
    return t->grid;
}

drift_code tile_series(tiling *t, const school_series *s, const arrangement *a, const watch *w,
                       double *truncation, drift_error *error) {
    tiler job = {t, s, w, exp2((SLACK_BITS - s->bits) / (TILE_TERMS + 1)), .bits = s->bits - 2};
    /* A side with few bits gives centres that are exact. */
    double unit = exp2(floor(log2(a->extent)) - 2);
    t->half_side = unit * ceil(SQUARE_EXTENTS * a->extent / unit);
    t->per_length = ldexp(1, TILE_LEVELS - 1) / t->half_side;
    if (!add_special_tiles(t, s, a->extent) || !RESERVE(job.near, job.near_capacity, (size_t)s->count))
        return NO_MEMORY(error);
    for (int k = 0; k < s->count; k++) job.near[k] = k;
    binomials_init(&job.binomials);
    tile_link root;
    drift_code code =
        quarter(&job, &(square){.half_side = t->half_side, .end = (size_t)s->count}, &root, error);
    free(job.near);
    *truncation = job.truncation;
    return code ? code : add_grid(t, a) ? DRIFT_OK : NO_MEMORY(error);
}
