/* The drift is log-singular at each dividing height, and changes its nature at a few distances from it: that
 * of the next height, the flux through a narrow gap, the cylinder's radius, and the arrangement's extent.
 * Panels end at those scales, which are kept as logs since a flux can be far below a double's range. */
#include "area/panel.h"

#include <stdlib.h>

#define ONE_PANEL 3.0 /* the log of the greatest ratio of scales that an END takes alone */
#define WIDEST_LOG 12.0
#define DEEP_FROM 14.0 /* in -log d: a cusp's own corrections, of the order of d, are small from here on */
#define FELT 24.0      /* ... and a change in the flow is felt this far to either side */
#define WIDEST_DEEP 4.0
#define BLIND_DEPTH 10.0

typedef struct {
    double height;
    int cylinder;
} level;

/* Heights that count as one. */
typedef struct {
    int ends[2];                 /* the lowest cylinder and the highest */
    double low, high;            /* their heights */
    double log_radius, log_flux; /* the smallest of each */
} group;

typedef struct {
    plan *plan;
    const flow *flow;
    double tolerance, noise;
    panel next; /* what the panels of the segment in hand share */
    bool short_of_memory;
} planner;

static void add(planner *p, panel_kind kind, double first, double second, const cplx *singular, int count,
                double share) {
    plan *list = p->plan;
    if (!RESERVE(list->panels, list->room, list->count + 1)) {
        p->short_of_memory = true;
        return;
    }
    panel *added = &list->panels[list->count++];
    *added = p->next;
    added->kind = kind;
    added->p = first;
    added->q = second;
    panel_choose_size(added, singular, count, fmin(1e-3, p->tolerance / fmin(share, 1)));
    p->next.log_scale = p->next.skipped = 0;
    p->next.blind = false;
}

/* LOG panels from one scale to another. Below the scale `weighty` their part of the area falls with d. */
static void add_logs(planner *p, double from, double to, double weighty) {
    int count = (int)ceil((to - from) / WIDEST_LOG);
    cplx singular[] = {CMPLX(from, PI / 2), CMPLX(to, PI / 2)};
    for (int i = 0; i < count; i++) {
        double end = i + 1 < count ? from + (to - from) * (i + 1) / count : to;
        add(p, PANEL_LOG, from + (to - from) * i / count, end, singular, 2, 10 * exp(end - weighty));
    }
}

/* Where d xi is a sum of powers of log d. */
static void add_deep(planner *p, double from, double to) {
    if (to - from < WIDEST_LOG) {
        add_logs(p, from, to, -INFINITY);
    } else if (isinf(from)) {
        add(p, PANEL_CUSP, 0, -1 / to, NULL, 0, 1);
    } else {
        double first = log(-from), step = log(to / from) / ceil(log(from / to) / WIDEST_DEEP);
        for (int i = 0; first + (i + 0.5) * step > log(-to); i++)
            add(p, PANEL_DEEP, first + i * step, first + (i + 1) * step, NULL, 0, 1);
    }
}

/* From the scale `from` to the scale `to`, where a cusp has the fluid in its hold. */
static void add_cusp(planner *p, double from, double to, double radius) {
    double deep = fmin(to, -DEEP_FROM);
    if (p->flow->model == DRIFT_MODEL_ELLIPTIC && from + FELT < deep - WIDEST_LOG) {
        if (isfinite(from)) add_logs(p, from, from + FELT, -INFINITY);
        from += FELT;
        /* Nearly abreast, the eddy that the stream drives across the cusp gives way to the one along it. */
        double change = 2 * log(fabs(p->flow->shape.pair.cosine));
        if (change < -2 && change - FELT > from) {
            add_deep(p, from, change - FELT);
            from = fmin(change + FELT, deep);
            add_logs(p, change - FELT, fmin(change, from), -INFINITY);
            if (change < from) add_logs(p, change, from, -INFINITY);
        }
        add_deep(p, from, deep);
        from = deep;
    }
    add_logs(p, from, to, fmin(radius, from));
}

/* The panels on one side of a group, in order of distance. `reach` is half way to the next group, and
 * `behind` the distance of the last. */
static void add_segment(planner *p, const group *g, int side, double reach, double behind) {
    const arrangement *a = &p->flow->shape;
    double far = a->is_pair ? a->extent : 1.5 * a->extent, radius = g->log_radius + LN2;
    double floor = log(1e3 * p->noise), apart = log(fmin(2 * reach, behind));
    bool blind = g->log_flux < floor && apart > floor; /* then the area is inexact, and depth is wasted */
    if (blind) floor = fmax(floor, fmin(radius - BLIND_DEPTH, apart));
    double flux = fmax(g->log_flux, floor), near = fmin(fmin(radius, flux), apart);
    if (a->is_pair && isfinite(apart) && apart > flux)
        near = fmin(radius, apart); /* the gap is then never that deep */
    double top = isfinite(reach) ? log(reach) : log(far = fmax(far, 2 * exp(g->log_radius)));
    double weighty = fmin(radius, flux);
    p->next = (panel){.to = 1, .anchor = g->ends[side > 0], .side = side, .fresh = true};
    p->next.skipped = (g->high - g->low) / 2;
    p->next.blind = blind && near == floor;
    if (isfinite(near)) {
        bool alone = top - near < ONE_PANEL;
        double span = alone ? exp(top - near) : 1, beyond = isfinite(reach) ? 2 * span : span;
        double bend = !alone            ? 0.5
                      : isfinite(reach) ? fmax(0, 1 - 1 / span) / sqrt(beyond)
                                        : 0.95 / sqrt(beyond);
        cplx singular[] = {-1, near == apart ? -1 : I, isfinite(reach) ? beyond : I * beyond,
                           I * exp(fmin(radius - near, 30))};
        if (!alone) singular[2] = -1;
        p->next.log_scale = near;
        add(p, PANEL_END, alone && !isfinite(reach) ? 0 : 1 / span, bend, singular, 4,
            10 * exp((alone ? top : near) - fmax(weighty, near - 30)));
        if (alone) return;
    }
    double from = near;
    if (flux > from + 2 && flux < fmin(radius, top) - 2) {
        add_logs(p, from, flux, flux);
        from = flux;
    }
    double open = radius < top - 2 ? radius : top;
    if (from < open && flux <= from + 2)
        add_cusp(p, from, open, radius);
    else if (from < open)
        add_logs(p, from, open, weighty);
    if (open < top) add_logs(p, fmax(open, from), top, -INFINITY);
    if (!isfinite(reach)) add(p, PANEL_FAR, far, 0, (cplx[]){I * far, -far}, 2, 1);
}

static void add_side(planner *p, const group *g, int side, double reach, double behind) {
    size_t first = p->plan->count;
    add_segment(p, g, side, reach, behind);
    for (size_t last = p->plan->count; side < 0 && first + 1 < last;) {
        panel held = p->plan->panels[first];
        p->plan->panels[first++] = p->plan->panels[--last];
        p->plan->panels[last] = held;
    }
}

static int by_height(const void *a, const void *b) {
    const level *p = a, *q = b;
    return p->height != q->height ? (p->height > q->height ? 1 : -1) : p->cylinder - q->cylinder;
}

/* Takes the levels from *next on that are too close for the fluid between them to count. */
static group take_group(const planner *p, const level *levels, int *next) {
    const arrangement *a = &p->flow->shape;
    int first = *next, k = levels[first].cylinder;
    group g = {{k, k}, levels[first].height, levels[first].height, log(a->cylinders[k].radius), INFINITY};
    for (++*next; *next < a->count; ++*next) {
        k = levels[*next].cylinder;
        double gap = levels[*next].height - g.high, flux = g.log_flux;
        double radius = fmin(g.log_radius, log(a->cylinders[k].radius));
        for (int i = first; i < *next; i++)
            flux = fmin(flux, arrangement_log_gap_flux(a, levels[i].cylinder, k));
        if (a->is_pair) g.log_flux = flux;
        if (gap > 4 * CLEARANCE * p->noise && log(gap) > log(1e-4 * p->tolerance) + fmin(radius, flux)) break;
        g = (group){{g.ends[0], k}, g.low, levels[*next].height, radius, flux};
    }
    return g;
}

static void add_groups(planner *p, const level *levels) {
    const arrangement *a = &p->flow->shape;
    double below = -INFINITY;
    for (int next = 0; next < a->count;) {
        group g = take_group(p, levels, &next);
        double under = g.low - below, over = next < a->count ? levels[next].height - g.high : INFINITY;
        if (a->is_pair) { /* cylinder 0's half */
            int outwards = levels[0].cylinder == 0 ? -1 : 1;
            g.ends[0] = g.ends[1] = 0;
            if (outwards < 0) add_side(p, &g, -1, INFINITY, over);
            if (isfinite(over)) add_side(p, &g, -outwards, over / 2, INFINITY);
            if (outwards > 0) add_side(p, &g, 1, INFINITY, over);
            return;
        }
        add_side(p, &g, -1, under / 2, over);
        add_side(p, &g, 1, over / 2, under);
        below = g.high;
    }
}

drift_code plan_make(plan *result, const flow *f, double tolerance, double noise, drift_error *error) {
    planner p = {.plan = result, .flow = f, .tolerance = tolerance, .noise = noise};
    level *levels = malloc((size_t)f->shape.count * sizeof *levels);
    if (!levels) return NO_MEMORY(error);
    for (int k = 0; k < f->shape.count; k++) levels[k] = (level){f->walls[k], k};
    qsort(levels, (size_t)f->shape.count, sizeof *levels, by_height);
    result->count = 0;
    add_groups(&p, levels);
    free(levels);
    return p.short_of_memory ? NO_MEMORY(error) : DRIFT_OK;
}
