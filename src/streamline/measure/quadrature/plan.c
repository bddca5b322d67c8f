#include "streamline/measure/quadrature/plan.h"

#include "streamline/measure/quadrature/side.h"

#include <stdlib.h>

/* The strip between two heights holds about width / min(radius, flux) of the area. They count as one if that
 * is below MERGED_SHARE of the tolerance, or if the width is within MERGED_ERRORS times the error of a
 * height. */
#define MERGED_SHARE 1e-4
#define MERGED_ERRORS (4 * CLEARANCE)

typedef struct {
    double height, rest;
    int body;
} level;

static int by_height(const void *a, const void *b) {
    const level *p = a, *q = b;
    double above = (p->height - q->height) + (p->rest - q->rest);
    return above != 0 ? (above > 0 ? 1 : -1) : p->body - q->body;
}

/* Takes the levels from *next on that are too close for the fluid between them to count. */
static group take_group(const planner *p, const level *levels, int *next) {
    const flow *f = p->flow;
    int first = *next, body = levels[first].body;
    group g = {body, body, 0, log(f->shape.cylinders[body].radius), INFINITY};
    for (++*next; *next < f->shape.count; ++*next) {
        group wider = g;
        wider.highest_body = body = levels[*next].body;
        wider.width = flow_height_difference(f, body, g.lowest_body);
        wider.log_radius = fmin(g.log_radius, log(f->shape.cylinders[body].radius));
        for (int i = first; i < *next && f->methods->log_gap_flux; i++)
            wider.log_flux = fmin(wider.log_flux, f->methods->log_gap_flux(f, levels[i].body, body));
        double width = flow_height_difference(f, body, g.highest_body);
        bool resolved = width > MERGED_ERRORS * p->needs.noise;
        bool counts =
            log(width) > log(MERGED_SHARE * p->needs.tolerance) + fmin(wider.log_radius, wider.log_flux);
        if (resolved && counts) break;
        g = wider;
    }
    return g;
}

/* From the group to the level `next`; infinite if there is none. */
static double distance_to_next(const planner *p, const group *g, const level *levels, int next) {
    return next < p->flow->shape.count ? flow_height_difference(p->flow, levels[next].body, g->highest_body)
                                       : INFINITY;
}

static void add_all_groups(planner *p, const level *levels) {
    int count = p->flow->shape.count;
    double below = INFINITY;
    for (int next = 0; next < count;) {
        group g = take_group(p, levels, &next);
        double above = distance_to_next(p, &g, levels, next);
        add_side(p, &g, g.lowest_body, -1, below, above);
        add_side(p, &g, g.highest_body, 1, above, below);
        below = above;
    }
}

/* With a symmetry_order of 2, the heights from the middle outwards past body 0. */
static void add_half(planner *p, const level *levels) {
    int next = 0, outwards = levels[0].body == 0 ? -1 : 1;
    group g = take_group(p, levels, &next);
    double between = distance_to_next(p, &g, levels, next); /* infinite if the two count as one */
    if (outwards < 0) add_side(p, &g, 0, outwards, INFINITY, between);
    if (isfinite(between)) add_side(p, &g, 0, -outwards, between, INFINITY);
    if (outwards > 0) add_side(p, &g, 0, outwards, INFINITY, between);
}

drift_code plan_make(plan *result, const flow *f, plan_needs needs, drift_error *error) {
    planner p = {.plan = result, .flow = f, .needs = needs};
    level *levels = calloc((size_t)f->shape.count + 1, sizeof *levels);
    if (!levels) return NO_MEMORY(error);
    for (int k = 0; k < f->shape.count; k++) levels[k] = (level){f->wall_heights[k], f->wall_rests[k], k};
    qsort(levels, (size_t)f->shape.count, sizeof *levels, by_height);
    result->count = 0;
    (f->shape.symmetry_order == 2 ? add_half : add_all_groups)(&p, levels);
    free(levels);
    return p.short_of_memory ? NO_MEMORY(error) : DRIFT_OK;
}
