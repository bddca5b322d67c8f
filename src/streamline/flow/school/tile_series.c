/* The largest squares are quartered on one thread. Each of the branches that are left then gets a tiling of
 * its own, which is joined to the whole. The tiles' order depends on the threads, but no tile does. */
#include "streamline/flow/school/tile_series.h"

#include "base/parallel.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define SQUARE_EXTENTS \
    4.3                   /* half the whole square's side, in extents: beyond it one outer series is enough */
#define BURIED_SPEED 1e10 /* so that a step that goes so deep is rejected */
#define GRID_PER_TILE 8   /* the grid of tiles.h has at most this many entries for each tile */
#define BRANCH_SHARE 4    /* a branch is near no more than one in so many discs */
#define SPECIAL_TILES (BURIED_TILE + 1)

typedef struct {
    tiler trunk;
    pthread_mutex_t joining;
} tiling_work;

/* The part's tiles are numbered as if they came after the special ones. */
static bool join(tiling *whole, const tiling *part, const square_branch *branch) {
    size_t tiles = part->tile_count - SPECIAL_TILES;
    if (whole->tile_count + tiles >= INT32_MAX ||
        !RESERVE(whole->tiles, whole->tile_capacity, whole->tile_count + tiles) ||
        !RESERVE(whole->quarters, whole->quartered_capacity,
                 whole->quartered_count + part->quartered_count) ||
        !RESERVE(whole->near, whole->near_capacity, whole->near_count + part->near_count + 1))
        return false;
    tile_link first_quartered = (tile_link)whole->quartered_count,
              tile_shift = (tile_link)whole->tile_count - SPECIAL_TILES;
    whole->quarters[branch->parent][branch->quarter] = first_quartered;
    for (size_t i = 0; i < part->quartered_count; i++, whole->quartered_count++)
        for (int k = 0; k < 4; k++) {
            tile_link link = part->quarters[i][k];
            whole->quarters[whole->quartered_count][k] = link >= 0              ? link + first_quartered
                                                         : ~link == BURIED_TILE ? link
                                                                                : ~(~link + tile_shift);
        }
    for (size_t i = SPECIAL_TILES; i < part->tile_count; i++) {
        whole->tiles[whole->tile_count] = part->tiles[i];
        whole->tiles[whole->tile_count++].first_near += (int32_t)whole->near_count;
    }
    for (size_t i = 0; i < part->near_count; i++) whole->near[whole->near_count++] = part->near[i];
    return true;
}

static drift_code tile_branch(void *data, const work_piece *piece, drift_error *error) {
    tiling_work *work = data;
    square_branch *branch = &work->trunk.branches[piece->first];
    tiling part = {.tile_count = SPECIAL_TILES};
    tiler job = {work->trunk.rules, &part, .watch = piece->watch};
    drift_code code = tiler_quarter(&job, &branch->square, branch->near, &(tile_link){0}, error);
    pthread_mutex_lock(&work->joining);
    if (!code && !join(work->trunk.tiling, &part, branch)) code = NO_MEMORY(error);
    work->trunk.truncation = fmax(work->trunk.truncation, job.truncation);
    pthread_mutex_unlock(&work->joining);
    tiler_clear(&job);
    tiling_clear(&part);
    return code;
}

static bool add_special_tiles(tiling *t, const tiled_terms *s, double extent) {
    cplx c[TILE_TERMS] = {0};
    expansion all = {0, extent, extent, TILE_TERMS, c};
    for (int k = 0; k < s->count; k++) outer_to_outer(&s->discs[k], &all);
    if (!RESERVE(t->tiles, t->tile_capacity, SPECIAL_TILES)) return false;
    t->tile_count = SPECIAL_TILES;
    tile *outer = &t->tiles[OUTER_TILE];
    *outer = (tile){.per_radius = 1 / extent};
    for (int n = 0; n < TILE_TERMS; n++) {
        outer->re[n] = (n + 1) * creal(c[n]) / extent;
        outer->im[n] = (n + 1) * cimag(c[n]) / extent;
    }
    t->tiles[BURIED_TILE] = (tile){.re = {BURIED_SPEED}, .per_radius = 1 / extent};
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

drift_code tile_series(tiling *t, const tiled_terms *terms, const arrangement *a, const watch *w,
                       double *truncation, drift_error *error) {
    /* A side with few bits gives centres that are exact. */
    double unit = exp2(floor(log2(a->extent)) - 2);
    t->half_side = unit * ceil(SQUARE_EXTENTS * a->extent / unit);
    t->per_length = ldexp(1, TILE_LEVELS - 1) / t->half_side;
    tiling_rules rules;
    tiling_rules_init(&rules, terms);
    size_t count = (size_t)terms->count;
    tiling_work work = {{&rules, t, w, .branch_discs = count / BRANCH_SHARE}, PTHREAD_MUTEX_INITIALIZER};
    int *all = malloc(count * sizeof *all);
    for (int k = 0; all && k < terms->count; k++) all[k] = k;
    drift_code code = all && add_special_tiles(t, terms, a->extent) ? DRIFT_OK : NO_MEMORY(error);
    square whole = {.half_side = t->half_side, .end = count, .focus = INFINITY};
    if (!code) code = tiler_quarter(&work.trunk, &whole, all, &(tile_link){0}, error);
    if (!code) code = parallel_for(w, work.trunk.branch_count, 1, tile_branch, &work, error);
    *truncation = work.trunk.truncation;
    free(all);
    tiler_clear(&work.trunk);
    return code ? code : add_grid(t, a) && tiling_align(t) ? DRIFT_OK : NO_MEMORY(error);
}
