#include "streamline/flow/school/tile_squares.h"

#include <stdlib.h>
#include <string.h>

/* A disc is far from a square if (the square's radius / its distance from the disc's core)^(TILE_TERMS + 1),
 * which bounds the tile's truncation, is below the error of the series. For circles the bound is pessimistic,
 * so it may be larger by this many bits. */
#define SLACK_BITS 5
#define MAX_FAR_RATIO 0.5
/* A source is sampled for a square if it has no singular point within so many of the square's radii. */
#define SAMPLED_BEYOND 2.0
/* A square whose radius is below this part of its near sources' discs' is a tile, and leaves them out. The
 * value governs only the cost, and was chosen by timing schools of ellipses and airfoils, as `make bench`
 * does. */
#define SMALLEST_TILE 0.15

void tiling_rules_init(tiling_rules *rules, const tiled_terms *terms) {
    rules->terms = *terms;
    rules->far_ratio =
        fmin(MAX_FAR_RATIO, exp2(((terms->sources ? 0 : SLACK_BITS) - terms->bits) / (TILE_TERMS + 1)));
    binomials_init(&rules->binomials);
    series_sampler_init(&rules->sampler);
}

static expansion series_of(square *s) {
    return (expansion){s->centre, sqrt(2) * s->half_side, 0, TILE_TERMS + 1, s->c};
}

static bool add_tile(tiler *job, square *s, tile_link *link) {
    tiling *t = job->tiling;
    size_t near = s->end - s->first;
    if (t->tile_count >= INT32_MAX || !RESERVE(t->tiles, t->tile_capacity, t->tile_count + 1) ||
        (near && !RESERVE(t->near, t->near_capacity, t->near_count + near)))
        return false;
    tile *made = &t->tiles[t->tile_count++];
    double radius = series_of(s).radius;
    *made = (tile){.centre = s->centre, s->c[0], s->focus, 1 / radius, (int32_t)t->near_count, (int32_t)near};
    for (int n = 0; n < TILE_TERMS; n++) {
        made->re[n] = (n + 1) * creal(s->c[n + 1]) * made->per_radius;
        made->im[n] = (n + 1) * cimag(s->c[n + 1]) * made->per_radius;
    }
    for (size_t i = s->first; i < s->end; i++) {
        t->near[t->near_count++] = job->near[i];
        made->value -= job->rules->terms.sources[job->near[i]].constant;
    }
    job->truncation =
        fmax(job->truncation, job->rules->far_ratio * sqrt(norm(s->c[TILE_TERMS])) + s->left_out);
    *link = ~(tile_link)(made - t->tiles);
    return true;
}

static bool add_branch(tiler *job, const square *s, tile_link parent, int quarter) {
    size_t count = s->end - s->first;
    if (!RESERVE(job->branches, job->branch_capacity, job->branch_count + 1)) return false;
    square_branch *made = &job->branches[job->branch_count++];
    *made = (square_branch){*s, malloc(count * sizeof *made->near), parent, quarter};
    made->square.first = 0;
    made->square.end = count;
    return made->near && memcpy(made->near, job->near + s->first, count * sizeof *made->near);
}

static bool is_buried(const tiler *job, square *s, const square *parent) {
    const tiled_terms *terms = &job->rules->terms;
    for (size_t i = parent->first; terms->is_buried && i < parent->end; i++)
        if (terms->is_buried(terms->data, job->near[i], s->centre, series_of(s).radius)) return true;
    return false;
}

static void keep_nearer_focus(square *s, cplx focus) {
    if (!(norm(s->centre - s->focus) <= norm(s->centre - focus))) s->focus = focus;
}

/* Adds a disc to the square's series. False if it is too near for that. */
static bool take_in(const tiling_rules *rules, square *s, int index) {
    const expansion *disc = &rules->terms.discs[index];
    const tile_source *from = rules->terms.sources ? &rules->terms.sources[index] : NULL;
    expansion own = series_of(s);
    double reach = own.radius / rules->far_ratio + disc->core;
    if (from) reach = fmax(reach, own.radius + OUTER_REACH * disc->radius);
    if (norm(s->centre - disc->centre) >= reach * reach) {
        outer_to_inner(&rules->binomials, disc, &own, rules->terms.bits - 2);
        return true;
    }
    if (!from || source_is_singular_within(&from->source, s->centre, SAMPLED_BEYOND * own.radius))
        return false;
    double allowed = exp2(-rules->terms.bits) * disc->radius;
    return source_to_inner(&rules->sampler, &from->source, from->constant, allowed, &own);
}

/* Sums the parent's near discs that are far from the square, and lists the others. */
static void inherit(tiler *job, square *s, square *parent) {
    const tiled_terms *terms = &job->rules->terms;
    expansion own = series_of(s), inherited = series_of(parent);
    inner_to_inner(&inherited, &own);
    for (size_t i = parent->first; i < parent->end; i++) {
        int index = job->near[i];
        for (int k = 0; terms->sources && k < 3; k++) keep_nearer_focus(s, terms->sources[index].foci[k]);
        if (!terms->sources) keep_nearer_focus(s, terms->discs[index].centre);
        if (!take_in(job->rules, s, index)) job->near[s->end++] = index;
    }
    if (terms->sources) s->left_out += inner_left_out(s->c, own.terms);
}

static bool is_tile(const tiler *job, square *s) {
    const tiled_terms *terms = &job->rules->terms;
    for (size_t i = s->first; i < s->end; i++)
        if (!terms->sources || series_of(s).radius > SMALLEST_TILE * terms->discs[job->near[i]].radius)
            return terms->sources && s->level == TILE_LEVELS;
    return true;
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
                    parent->focus,
                    parent->left_out};
        tile_link made = ~BURIED_TILE;
        if (!is_buried(job, &s, parent)) {
            inherit(job, &s, parent);
            if (is_tile(job, &s)) {
                if (!add_tile(job, &s, &made)) return NO_MEMORY(error);
            } else if (s.level < TILE_LEVELS && s.end - s.first <= job->branch_discs) {
                if (!add_branch(job, &s, *link, k)) return NO_MEMORY(error);
            } else if (s.level < TILE_LEVELS) {
                TRY(quarter(job, &s, &made, error));
            }
        }
        t->quarters[*link][k] = made;
    }
    return DRIFT_OK;
}

drift_code tiler_quarter(tiler *job, square *whole, const int *near, tile_link *link, drift_error *error) {
    if (!RESERVE(job->near, job->near_capacity, whole->end)) return NO_MEMORY(error);
    memcpy(job->near, near, whole->end * sizeof *near);
    return quarter(job, whole, link, error);
}

void tiler_clear(tiler *job) {
    for (size_t k = 0; k < job->branch_count; k++) free(job->branches[k].near);
    free(job->branches);
    free(job->near);
}
