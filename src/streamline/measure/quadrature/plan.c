/* The drift xi is infinite at each body's dividing height, so the range of y_inf is cut at those heights and
 * half way between them. This file sorts the heights and groups those that are too close to be worth
 * separating; side.c covers each side of each group with panels. The test a_plan_covers_each_height_once in
 * tests/measure/test_rule.c checks that the panels meet. */
#include "streamline/measure/quadrature/plan.h"

#include "streamline/measure/quadrature/side.h"

#include <stdlib.h>

/* The strip between two heights holds a fraction of about width / min(radius, flux) of the area. The heights
 * count as one if that is below MERGED_SHARE times the tolerance, or if the width is below MERGED_ERRORS
 * times the error of a height, so that no path could be kept clear of both. */
#define MERGED_SHARE 1e-4
#define MERGED_ERRORS (4 * CLEARANCE)

typedef struct {
    double height, rest; /* the exact height is their sum: `rest` is the rounding error of `height` */
    int body;
} wall_height;

/* A walk up through the heights. */
typedef struct {
    const flow *flow;
    plan_needs needs;
    const wall_height *sorted;
    int next; /* the first that is in no group yet */
} height_walk;

static int by_height(const void *a, const void *b) {
    const wall_height *p = a, *q = b;
    double above = (p->height - q->height) + (p->rest - q->rest);
    return above != 0 ? (above > 0 ? 1 : -1) : p->body - q->body;
}

/* Takes the next height, and those after it that count as the same. */
static height_group take_group(height_walk *w) {
    const flow *f = w->flow;
    int first = w->next, body = w->sorted[first].body;
    height_group g = {body, body, 0, log(f->shape.cylinders[body].radius), INFINITY};
    for (w->next++; w->next < f->shape.count; w->next++) {
        height_group wider = g;
        wider.highest_body = body = w->sorted[w->next].body;
        wider.width = flow_height_difference(f, body, g.lowest_body);
        wider.log_radius = fmin(g.log_radius, log(f->shape.cylinders[body].radius));
        for (int i = first; i < w->next && f->methods->log_gap_flux; i++)
            wider.log_flux = fmin(wider.log_flux, f->methods->log_gap_flux(f, w->sorted[i].body, body));
        /* Of the strip between this height and the one just below it. */
        double width = flow_height_difference(f, body, g.highest_body);
        bool is_resolved = width > MERGED_ERRORS * w->needs.noise;
        bool holds_area =
            log(width) > log(MERGED_SHARE * w->needs.tolerance) + fmin(wider.log_radius, wider.log_flux);
        if (is_resolved && holds_area) break;
        g = wider;
    }
    return g;
}

/* From the group that was just taken; infinite if it is the last. */
static double distance_to_next(const height_walk *w, const height_group *g) {
    if (w->next == w->flow->shape.count) return INFINITY;
    return flow_height_difference(w->flow, w->sorted[w->next].body, g->highest_body);
}

static drift_code add_all_groups(plan *result, height_walk *w, drift_error *error) {
    double below = INFINITY;
    while (w->next < w->flow->shape.count) {
        height_group g = take_group(w);
        double above = distance_to_next(w, &g);
        group_side lower = {&g, g.lowest_body, -1, below, above},
                   upper = {&g, g.highest_body, 1, above, below};
        TRY(side_add_panels(result, w->flow, w->needs, lower, error));
        TRY(side_add_panels(result, w->flow, w->needs, upper, error));
        below = above;
    }
    return DRIFT_OK;
}

/* For two bodies with a symmetry_order of 2, whose half turn maps one half of the heights to the other. This
 * covers body 0's half: the inner side of its dividing height, as far as the middle, and the outer side. The
 * lower side is added first, to keep the panels in order of y_inf. */
static drift_code add_half(plan *result, height_walk *w, drift_error *error) {
    int outwards = w->sorted[0].body == 0 ? -1 : 1;
    height_group g = take_group(w);
    double between = distance_to_next(w, &g); /* infinite if the two heights count as one */
    group_side outer = {&g, 0, outwards, INFINITY, between}, inner = {&g, 0, -outwards, between, INFINITY};
    if (outwards < 0) TRY(side_add_panels(result, w->flow, w->needs, outer, error));
    if (isfinite(between)) TRY(side_add_panels(result, w->flow, w->needs, inner, error));
    if (outwards > 0) TRY(side_add_panels(result, w->flow, w->needs, outer, error));
    return DRIFT_OK;
}

drift_code plan_make(plan *result, const flow *f, plan_needs needs, drift_error *error) {
    wall_height *sorted = calloc((size_t)f->shape.count + 1, sizeof *sorted);
    if (!sorted) return NO_MEMORY(error);
    for (int k = 0; k < f->shape.count; k++)
        sorted[k] = (wall_height){f->wall_heights[k], f->wall_rests[k], k};
    qsort(sorted, (size_t)f->shape.count, sizeof *sorted, by_height);
    result->count = 0;
    height_walk walk = {f, needs, sorted, 0};
    drift_code code = (f->shape.symmetry_order == 2 ? add_half : add_all_groups)(result, &walk, error);
    free(sorted);
    return code;
}
