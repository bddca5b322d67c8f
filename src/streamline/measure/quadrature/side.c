/* The drift xi is infinite at each dividing height. As the offset d from that height grows, xi changes its
 * nature at a few scales, and panels end at those:
 *
 *     d below all of them            xi ~ -log d, from the body's stagnation points
 *     d ~ the next dividing height   that body's stagnation points take part too
 *     d ~ a narrow gap's flux        larger offsets turn back before the middle of the gap. From here to the
 * radius the product of d and xi, which is the area in a unit of log d, varies only like a power of log d. d
 * ~ the radius                 the particle passes at a distance d ~ the extent                 all bodies
 * act as one dipole, and xi ~ 1 / d^3
 *
 * Scales are kept as logs of d, since a flux can be far below the range of a double. The constants here
 * decide the first panels and so the cost, and not the accuracy, which adaptive.c estimates and mends.
 * a_plan_covers_each_height_once in tests/measure/test_rule.c guards the cases. */
#include "streamline/measure/quadrature/side.h"

/* Widths, in log d. */
#define WIDEST_END 3.0      /* of a whole side's scales, if one END is to cover it */
#define WIDEST_LOG 12.0     /* of a LOG */
#define WIDEST_DEEP 4.0     /* of a DEEP, in log(-log d) */
#define DISTINCT 2.0        /* scales that are closer than this share a panel */
#define NARROW_GAP 4.0      /* a gap holds fluid long if the flux through it is this far below the diameter */
#define TRANSITION 24.0     /* a change in a gap's flow is felt this far to either side */
#define FARTHEST_SCALE 30.0 /* a scale that is further from a panel is as good as infinitely far */
/* A gap's own corrections to xi are of the order of d, and small from this log d down. */
#define DEEP_BELOW (-14.0)

/* For high powers of log d, one DEEP panel takes the place of the END. It reaches INNER_DEPTH further down
 * than the log of the tolerance, since d log^4 d is that much larger than d, and gives the rest to its first
 * node. Its nodes thin out from INNER_KNEE below its top. Both are fitted for the fewest paths, on the
 * passages of pairs. */
#define INNER_DEPTH 13.0
#define INNER_KNEE 4.0
#define HIGH_POWERS_POINTS 1.5 /* a LOG has this many times its usual points */
#define INNER_POINTS 2.0       /* for each factor of e in the tolerance */

/* Offsets below this many times a height's noise cannot be resolved. If a gap's flux is below that, the area
 * will be inexact in any case, and panels go no further than UNRESOLVED_DEPTH below the radius. */
#define NOISE_MARGIN 1e3
#define UNRESOLVED_DEPTH 10.0

/* Most of a side's area lies at some offset d_bulk. A panel that ends at a smaller d holds at most the share
 * SHARE_MARGIN d / d_bulk of it, so its relative tolerance can be tolerance / share, up to LOOSEST_PANEL. */
#define SHARE_MARGIN 10
#define LOOSEST_PANEL 1e-3
/* A pair's gap holds at most this share at offsets whose log is below the second. Near its flux it
 * holds nearly all of the mixing, though. */
#define DEEP_SHARE 0.01
#define DEEP_SHARE_BELOW (-12.0)

/* An END maps x to d / scale = x / (p + (1 - x) q). It ends at 1 / p, and q draws its nodes towards d = 0.
 * The choices of q in add_end are not derived but fitted, for the fewest points on lone cylinders and pairs.
 */
#define Q_OF_INNER_END 0.5
#define Q_OF_ENDLESS_END 0.95

/* The scales on one side of a group, as logs of d. */
typedef struct {
    double neighbour; /* the nearer of the next dividing heights on either side; infinite if there is none */
    double flux;      /* through the narrowest gap that borders the streamline; infinite if there is none */
    double diameter;
    double first;      /* the smallest at which xi leaves its plain logarithm: -infinity at contact */
    double last;       /* half way to the next group, or where the far field starts */
    bool unresolved;   /* the flux is below what the field resolves, and `first` stands in for it */
    double far_offset; /* not a log: where a FAR panel starts. 0 if there is a next group. */
} side_scales;

/* ---- Panels between two scales */

/* For `share`, see SHARE_MARGIN. */
static void add_panel(planner *p, panel_kind kind, double panel_p, double panel_q, const cplx *singular,
                      int count, double share) {
    plan *list = p->plan;
    if (!RESERVE(list->panels, list->capacity, list->count + 1)) {
        p->short_of_memory = true;
        return;
    }
    panel *added = &list->panels[list->count++];
    *added = p->next;
    added->kind = kind;
    added->p = panel_p;
    added->q = panel_q;
    panel_choose_size(added, singular, count, fmin(LOOSEST_PANEL, p->needs.tolerance / fmin(share, 1)));
    if (p->needs.high_powers && kind == PANEL_LOG)
        panel_set_points(added, HIGH_POWERS_POINTS * panel_rule(added)->n);
    p->next.log_scale = p->next.skipped = p->next.remainder =
        0; /* these belong to the first panel of a side */
    p->next.unresolved = false;
}

/* Equal LOG panels; a log_d_bulk of -infinity says that all of them count in full. Near a scale l of the
 * flow, xi has terms like log(d^2 + l^2), which are singular at log d = log l +- i pi/2. */
static void add_logs(planner *p, double from, double to, double log_d_bulk) {
    int count = (int)ceil((to - from) / WIDEST_LOG);
    cplx singular[] = {CMPLX(from, PI / 2), CMPLX(to, PI / 2)};
    for (int i = 0; i < count; i++) {
        double end = i + 1 < count ? from + (to - from) * (i + 1) / count : to;
        bool deep = flow_resolves_gap(p->flow) && end < DEEP_SHARE_BELOW &&
                    end > p->flow->scales.log_shared_flux + WIDEST_LOG + DISTINCT && !p->needs.high_powers;
        add_panel(p, PANEL_LOG, from + (to - from) * i / count, end, singular, 2,
                  fmin(SHARE_MARGIN * exp(end - log_d_bulk), deep ? DEEP_SHARE : 1));
    }
}

/* For a stretch in which the product of d and xi is a sum of powers of log d, and nothing else. */
static void add_deep(planner *p, double from, double to) {
    if (to - from < WIDEST_LOG) {
        add_logs(p, from, to, -INFINITY);
    } else if (isinf(from)) {
        add_panel(p, PANEL_CUSP, 0, -1 / to, NULL, 0, 1);
    } else {
        int count = (int)ceil(log(from / to) / WIDEST_DEEP);
        double first = log(-from), step = log(to / from) / count; /* in log(-log d), which falls as d grows */
        for (int i = 0; i < count; i++)
            add_panel(p, PANEL_DEEP, first + i * step, first + (i + 1) * step, NULL, 0, 1);
    }
}

/* For a long stretch of offsets that go deep into a gap: LOG panels where the flow there changes its pattern,
 * which is at `from` and at the flow's crossover, and deep ones elsewhere. A crossover close to `from` is
 * left to refinement. */
static void add_deep_gap(planner *p, double from, double to) {
    if (isfinite(from)) add_logs(p, from, from + TRANSITION, -INFINITY);
    from += TRANSITION;
    double crossover = p->flow->scales.log_gap_crossover;
    if (crossover < -DISTINCT && crossover - TRANSITION > from && crossover - TRANSITION < to) {
        add_deep(p, from, crossover - TRANSITION);
        from = fmin(crossover + TRANSITION, to);
        add_logs(p, crossover - TRANSITION, fmin(crossover, from), -INFINITY);
        if (crossover < from) add_logs(p, crossover, from, -INFINITY);
    }
    add_deep(p, from, to);
}

/* For offsets whose streamlines enter a narrow gap and turn back. Each factor in d holds a like part of the
 * area. */
static void add_gap(planner *p, double from, double to, double diameter) {
    double deep = fmin(to, DEEP_BELOW);
    if (flow_resolves_gap(p->flow) && from + TRANSITION < deep - WIDEST_LOG) {
        add_deep_gap(p, from, deep);
        from = deep;
    }
    add_logs(p, from, to, fmin(diameter, from));
}

/* ---- One side of a group */

/* `ahead` and `behind` are the distances to the next groups on this side and on the other. */
static side_scales find_scales(const planner *p, const group *g, double ahead, double behind) {
    const flow_scales *scales = &p->flow->scales;
    side_scales s = {.neighbour = log(fmin(ahead, behind)), .diameter = g->log_radius + LN2};
    double flux = fmin(g->log_flux, scales->log_shared_flux), finest = log(NOISE_MARGIN * p->needs.noise);
    /* A height so close to the next may be across one of a table's narrow gaps. */
    if (p->flow->facts.gaps_are_resolved && s.neighbour < s.diameter - 2 * NARROW_GAP &&
        g->lowest_body == g->highest_body)
        flux = fmin(flux, fmax(p->flow->facts.log_gap_flux, s.neighbour));
    if (p->flow->facts.gaps_are_resolved && g->lowest_body != g->highest_body) finest = -INFINITY;
    bool windowed = p->needs.min_flux > 0 && g->lowest_body != g->highest_body;
    if (windowed) flux = log(p->needs.min_flux);
    bool unresolved = !windowed && flux < finest && s.neighbour > finest;
    if (unresolved) finest = fmax(finest, fmin(s.diameter - UNRESOLVED_DEPTH, s.neighbour));
    s.flux = fmax(flux, finest);
    /* A gap's flux can be the first scale only if both its walls have the same height. Otherwise the
     * difference of their heights comes first, or else is so large a flux through the gap that no streamline
     * lingers there. */
    s.first = fmin(fmin(s.diameter, s.neighbour), fmax(scales->log_finest_offset, finest));
    if (g->lowest_body != g->highest_body) s.first = fmin(s.first, s.flux);
    if (isinf(ahead))
        s.far_offset = fmax(fmax(scales->far_offset, 2 * exp(g->log_radius)), p->needs.outer_scale);
    s.last = log(isinf(ahead) ? s.far_offset : ahead / 2);
    s.unresolved = unresolved && s.first >= finest && s.flux <= s.first;
    return s;
}

/* An END panel from the dividing height up to the first scale, or over the whole side. */
static void add_end(planner *p, const side_scales *s, bool whole_side) {
    bool endless = s->far_offset > 0;
    double last = whole_side ? exp(s->last - s->first) : 1; /* as all here, in units of the first scale */
    double end_p = 1 / last, end_q = Q_OF_INNER_END;
    cplx singular[4] = {
        -1}; /* across the dividing height, xi is taken to be regular no further than a scale */
    int count = 1;
    if (s->first != s->neighbour) singular[count++] = I; /* the scale is a size or a flux */
    singular[count++] = I * exp(fmin(s->diameter - s->first, FARTHEST_SCALE)); /* the body's size */
    if (whole_side && endless) {
        end_p = 0;
        end_q = Q_OF_ENDLESS_END / sqrt(last);
        singular[count++] = I * last; /* the arrangement's size */
    } else if (whole_side) {
        end_q = fmax(0, 1 - 1 / last) / sqrt(2 * last);
        singular[count++] = 2 * last; /* the next dividing height */
    }
    double log_d_bulk = fmax(fmin(s->diameter, s->flux), s->first - FARTHEST_SCALE);
    p->next.log_scale = s->first;
    add_panel(p, PANEL_END, end_p, end_q, singular, count,
              SHARE_MARGIN * exp((whole_side ? s->last : s->first) - log_d_bulk));
}

/* In the END's place, for an integrand with high powers of log d. */
static void add_inner(planner *p, const side_scales *s) {
    double top = fmin(s->first, s->last), efolds = -log(p->needs.tolerance);
    /* Below a field's least offset, paths are extrapolated, however deep; in a resolved gap they are
     * followed. */
    bool any_depth = p->flow->facts.min_offset > 0 || p->flow->facts.gaps_are_resolved;
    double resolved = any_depth ? INFINITY : top - log(CLEARANCE * p->needs.noise);
    double depth = fmax(INNER_KNEE, fmin(efolds + INNER_DEPTH, resolved));
    p->next.log_scale = top + INNER_KNEE;
    p->next.remainder = exp(top - depth);
    add_panel(p, PANEL_DEEP, log(depth + INNER_KNEE), log(INNER_KNEE), NULL, 0, 1);
    if (!p->short_of_memory) panel_set_points(&p->plan->panels[p->plan->count - 1], INNER_POINTS * efolds);
}

/* From the first scale outwards. */
static void add_outer_panels(planner *p, const side_scales *s) {
    double from = s->first;
    bool flux_lies_between = s->flux > from + DISTINCT && s->flux < fmin(s->diameter, s->last) - DISTINCT;
    if (flux_lies_between) { /* these streamlines pass through the gap */
        add_logs(p, from, s->flux, s->flux);
        from = s->flux;
    }
    double open_water = s->diameter < s->last - DISTINCT ? s->diameter : s->last;
    bool enters_gap = s->flux <= from + DISTINCT;
    if (from < open_water && enters_gap) add_gap(p, from, open_water, s->diameter);
    if (from < open_water && !enters_gap) add_logs(p, from, open_water, fmin(s->diameter, s->flux));
    if (open_water < s->last) add_logs(p, fmax(open_water, from), s->last, -INFINITY);
    if (s->far_offset > 0)
        add_panel(p, PANEL_FAR, s->far_offset, 0, (cplx[]){I * s->far_offset, -s->far_offset}, 2, 1);
}

static void reverse(panel *panels, size_t count) {
    for (size_t first = 0; first + 1 < count; first++, count--) {
        panel held = panels[first];
        panels[first] = panels[count - 1];
        panels[count - 1] = held;
    }
}

/* The panels above a group (side 1) or below it (-1), as offsets from that body's height. */
void add_side(planner *p, const group *g, int body, int side, double ahead, double behind) {
    size_t first = p->plan->count;
    side_scales s = find_scales(p, g, ahead, behind);
    p->next = (panel){.to = 1,
                      .body = body,
                      .side = side,
                      .in_gap = s.flux < INFINITY && s.first < s.diameter - NARROW_GAP,
                      .skipped = g->width / 2,
                      .unresolved = s.unresolved};
    /* Deep in a gap the particle lingers for ages, and high powers of the drift are then no concern of the
     * rule's. */
    bool inner = p->needs.high_powers && s.first > DEEP_BELOW - TRANSITION;
    bool one_panel = s.last - s.first < (inner ? 0 : WIDEST_END) && !(inner && s.far_offset > 0);
    if (inner)
        add_inner(p, &s);
    else if (isfinite(s.first))
        add_end(p, &s, one_panel);
    if (!one_panel) add_outer_panels(p, &s);
    if (side < 0 && !p->short_of_memory) reverse(p->plan->panels + first, p->plan->count - first);
}
