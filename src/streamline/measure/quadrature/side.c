/* As the offset d from a dividing height grows, the way in which the drift xi depends on d changes at a few
 * scales. Panels end at those scales, and each is of the kind in panel.h that makes xi smooth there. */
/* clang-format off */
/*     offset d                    what happens                                           panels
 *
 *     below all the scales        xi ~ -log d, from the body's stagnation points         END
 *     the next dividing height    that body's stagnation points take part too            LOG
 *     a narrow gap's flux         larger offsets turn back before the middle of the gap  LOG
 *     from there to the diameter  d xi, the area in a unit of log d, varies only like    LOG, DEEP, CUSP
 *                                 a power of log d
 *     the body's diameter         the particle passes at a distance                      LOG
 *     the bodies' extent          all bodies act as one dipole, and xi ~ 1 / d^3         FAR
 */
/* clang-format on */
/* A flux can be far below the range of a double, so every scale, and every `from` and `to`, is a log of d.
 *
 * The constants here were chosen by trial. They decide the first panels, and so the cost; the accuracy is
 * estimated afterwards by adaptive.c, which refines the panels as needed. To judge a change, compare the
 * evaluations that `drift area` or `make bench` reports, or for the INNER ones the time of `drift mixing`. */
#include "streamline/measure/quadrature/side.h"

/* Widths, in log d. END, LOG, DEEP, CUSP and FAR are the kinds of panel. */
#define WIDEST_END 3.0     /* from the first scale to the last, if one END is to cover the side */
#define WIDEST_LOG 12.0    /* of a LOG */
#define WIDEST_DEEP 4.0    /* of a DEEP, in log(-log d) */
#define DISTINCT 2.0       /* scales that are closer than this share a panel */
#define NARROW_GAP 4.0     /* a gap is narrow if its flux is this far below the diameter */
#define TRANSITION 24.0    /* a change in a gap's flow is felt this far to either side */
#define MAX_LOG_RATIO 30.0 /* a scale that is further from a panel counts as only this far */
/* In a gap, d xi is a sum of powers of log d but for terms of the order of d. Where log d is below this,
 * those terms are negligible. */
#define DEEP_BELOW (-14.0)

/* An END maps x in [0, 1] to d / scale = x / (p + (1 - x) q). It ends at 1 / p, and a larger q draws its
 * nodes towards d = 0. These are q for one that ends at the first scale, and the factor in q for one that
 * reaches infinity. */
#define Q_OF_SHORT_END 0.5
#define Q_OF_ENDLESS_END 0.95
/* The error of a long rule in an endless END comes more from its far nodes than the choice of its size
 * supposes. So it is used with q divided by this power of the last scale, and is then refined less often. */
#define LONG_RULE 20 /* points */
#define OUTWARD_SHIFT 0.15

/* An END's rule is exact only up to log^2 d. For higher powers an "inner" panel, of the kind DEEP, replaces
 * it. That reaches INNER_DEPTH further down than the log of the tolerance, since d log^4 d is that much
 * larger than d. Its nodes thin out from INNER_KNEE below its top. */
#define INNER_DEPTH 13.0
#define INNER_KNEE 4.0
#define INNER_POINTS 2.0       /* its rule has this times log(1 / tolerance) points */
#define HIGH_POWERS_POINTS 1.5 /* with high_powers, a LOG's number of points is multiplied by this */

/* Offsets below NOISE_MARGIN times a height's error cannot be resolved. If a gap's flux is below that, the
 * area will be inexact in any case, and the first scale is put at most UNRESOLVED_DEPTH below the diameter.
 */
#define NOISE_MARGIN 1e3
#define UNRESOLVED_DEPTH 10.0

/* Most of a side's area lies at some offset d_bulk. A panel that ends at a smaller d holds at most the share
 * SHARE_MARGIN d / d_bulk of it, so its relative tolerance can be tolerance / share, up to LOOSEST_PANEL. */
#define SHARE_MARGIN 10
#define LOOSEST_PANEL 1e-3
#define FULL_SHARE (-INFINITY) /* as the log of d_bulk, it leaves the share at 1, or at DEEP_SHARE */
/* Where log d is below DEEP_SHARE_BELOW, a pair's gap holds at most DEEP_SHARE of the area. That is not used
 * near the gap's flux, where nearly all of the mixing is. */
#define DEEP_SHARE 0.01
#define DEEP_SHARE_BELOW (-12.0)

/* The logs of the offsets in the table above. */
typedef struct {
    double neighbour;  /* to the nearer of the next groups on either side; infinite if there is none */
    double flux;       /* through the narrowest gap that borders the streamline; infinite if there is none */
    double diameter;   /* of the group's smallest body */
    double first;      /* the smallest scale, below which xi ~ -log d; -infinity at contact */
    double last;       /* half way to the next group, or where the far field starts */
    bool unresolved;   /* the flux is below what the field resolves, and `first` stands in for it */
    double far_offset; /* not a log: where a FAR panel starts. 0 if there is a next group. */
} side_scales;

typedef struct {
    plan *plan;
    const flow *flow;
    plan_needs needs;
    panel next; /* the next panel, but for its kind, map and size */
    bool short_of_memory;
} planner;

/* ---- The scales */

static side_scales find_scales(const flow *f, plan_needs needs, group_side side) {
    const height_group *g = side.group;
    bool one_body = g->lowest_body == g->highest_body;
    side_scales s = {.neighbour = log(fmin(side.ahead, side.behind)), .diameter = g->log_radius + LN2};

    double flux = fmin(g->log_flux, f->scales.log_shared_flux);
    /* In a table, a height so close to the next one may be across a narrow gap from it. */
    if (one_body && f->facts.gaps_are_resolved && s.neighbour < s.diameter - 2 * NARROW_GAP)
        flux = fmin(flux, fmax(f->facts.log_gap_flux, s.neighbour));
    bool leaves_out_gap = !one_body && needs.min_flux > 0;
    if (leaves_out_gap) flux = log(needs.min_flux);

    /* The smallest offset that the field resolves. A gap that has a series of its own has no such limit. */
    double finest = !one_body && f->facts.gaps_are_resolved ? -INFINITY : log(NOISE_MARGIN * needs.noise);
    bool flux_is_unresolved = !leaves_out_gap && flux < finest && s.neighbour > finest;
    if (flux_is_unresolved) finest = fmax(finest, fmin(s.diameter - UNRESOLVED_DEPTH, s.neighbour));
    s.flux = fmax(flux, finest);

    /* A gap's flux can be the first scale only if both its walls have the same height. Otherwise the
     * difference of their heights comes first, or else is so large a flux through the gap that no streamline
     * lingers there. */
    s.first = fmin(fmin(s.diameter, s.neighbour), fmax(f->scales.log_finest_offset, finest));
    if (!one_body) s.first = fmin(s.first, s.flux);
    s.unresolved = flux_is_unresolved && s.first >= finest && s.flux <= s.first;

    if (isinf(side.ahead))
        s.far_offset = fmax(fmax(f->scales.far_offset, 2 * exp(g->log_radius)), needs.outer_scale);
    s.last = log(isinf(side.ahead) ? s.far_offset : side.ahead / 2);
    return s;
}

/* ---- Panels between two scales */

/* `panel_p` and `panel_q` are the p and q of panel.h. `singular` and `count` are as in panel_choose_size.
 * `share` bounds the panel's fraction of the side's area: see SHARE_MARGIN. */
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
    /* These belong to the first panel of a side alone. */
    p->next.log_scale = p->next.skipped = p->next.remainder = 0;
    p->next.unresolved = false;
}

/* LOG panels of equal width. Near a scale l of the flow, xi has terms like log(d^2 + l^2), which are singular
 * at log d = log l +- i pi/2. */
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

/* For a stretch in which d xi is a sum of powers of log d, and nothing else. */
static void add_deep(planner *p, double from, double to) {
    if (to - from < WIDEST_LOG) {
        add_logs(p, from, to, FULL_SHARE);
    } else if (isinf(from)) { /* the bodies touch */
        add_panel(p, PANEL_CUSP, 0, -1 / to, NULL, 0, 1);
    } else {
        int count = (int)ceil(log(from / to) / WIDEST_DEEP);
        double first = log(-from), step = log(to / from) / count; /* in log(-log d), which falls as d grows */
        for (int i = 0; i < count; i++)
            add_panel(p, PANEL_DEEP, first + i * step, first + (i + 1) * step, NULL, 0, 1);
    }
}

/* For a long stretch of offsets that go deep into a gap. The flow there changes its pattern at `from` and at
 * the flow's log_gap_crossover, which get LOG panels; the rest is left to add_deep. A crossover close to
 * `from` is left to refinement. */
static void add_deep_gap(planner *p, double from, double to) {
    if (isfinite(from)) add_logs(p, from, from + TRANSITION, FULL_SHARE);
    from += TRANSITION;
    double crossover = p->flow->scales.log_gap_crossover; /* 0 if there is none */
    if (crossover < -DISTINCT && crossover - TRANSITION > from && crossover - TRANSITION < to) {
        add_deep(p, from, crossover - TRANSITION);
        from = fmin(crossover + TRANSITION, to);
        add_logs(p, crossover - TRANSITION, fmin(crossover, from), FULL_SHARE);
        if (crossover < from) add_logs(p, crossover, from, FULL_SHARE);
    }
    add_deep(p, from, to);
}

/* For offsets whose streamlines enter a narrow gap and turn back. Each factor of e in d holds a similar part
 * of the area. */
static void add_gap(planner *p, double from, double to) {
    double deep = fmin(to, DEEP_BELOW);
    if (flow_resolves_gap(p->flow) && from + TRANSITION < deep - WIDEST_LOG) {
        add_deep_gap(p, from, deep);
        from = deep;
    }
    add_logs(p, from, to, FULL_SHARE);
}

/* ---- The whole side */

/* An END panel from the dividing height up to the first scale, or over the whole side. `last` and `singular`
 * are offsets in units of the first scale, and not logs. A size or a flux l makes xi singular at d = i l. */
static void add_end(planner *p, const side_scales *s, bool whole_side) {
    bool endless = s->far_offset > 0;
    double last = whole_side ? exp(s->last - s->first) : 1;
    double end_p = 1 / last, end_q = Q_OF_SHORT_END;
    cplx singular[4];
    int count = 0;
    singular[count++] = -1; /* across the dividing height, xi is taken to be regular no further than this */
    if (s->first != s->neighbour) singular[count++] = I; /* the first scale is a size or a flux */
    singular[count++] = I * exp(fmin(s->diameter - s->first, MAX_LOG_RATIO)); /* the body's size */
    if (whole_side && endless) {
        end_p = 0;
        end_q = Q_OF_ENDLESS_END / sqrt(last);
        singular[count++] = I * last; /* the arrangement's size */
    } else if (whole_side) {
        end_q = fmax(0, 1 - 1 / last) / sqrt(2 * last); /* by trial, like the Q_OF constants */
        singular[count++] = 2 * last;                   /* the next dividing height */
    }
    double log_d_bulk = fmax(fmin(s->diameter, s->flux), s->first - MAX_LOG_RATIO);
    p->next.log_scale = s->first;
    add_panel(p, PANEL_END, end_p, end_q, singular, count,
              SHARE_MARGIN * exp((whole_side ? s->last : s->first) - log_d_bulk));
    if (!whole_side || !endless || p->short_of_memory) return;
    panel *added = &p->plan->panels[p->plan->count - 1];
    if (panel_rule(added)->n >= LONG_RULE) added->q /= pow(last, OUTWARD_SHIFT);
}

/* The inner panel: see INNER_DEPTH. Its first node also stands for the offsets below it. */
static void add_inner(planner *p, const side_scales *s) {
    double top = fmin(s->first, s->last), efolds = -log(p->needs.tolerance);
    /* Below a field's min_offset paths are extrapolated, however deep; in a resolved gap they are followed.
     */
    bool any_depth = p->flow->facts.min_offset > 0 || p->flow->facts.gaps_are_resolved;
    double resolved_depth = any_depth ? INFINITY : top - log(CLEARANCE * p->needs.noise);
    double depth = fmax(INNER_KNEE, fmin(efolds + INNER_DEPTH, resolved_depth));
    p->next.log_scale = top + INNER_KNEE;
    p->next.remainder = exp(top - depth);
    add_panel(p, PANEL_DEEP, log(depth + INNER_KNEE), log(INNER_KNEE), NULL, 0, 1);
    if (!p->short_of_memory) panel_set_points(&p->plan->panels[p->plan->count - 1], INNER_POINTS * efolds);
}

/* From the first scale outwards: to the gap's flux, to the diameter, to the last scale, and to infinity. */
static void add_outer_panels(planner *p, const side_scales *s) {
    double from = s->first;
    bool flux_lies_between = s->flux > from + DISTINCT && s->flux < fmin(s->diameter, s->last) - DISTINCT;
    if (flux_lies_between) { /* these streamlines pass through the gap */
        add_logs(p, from, s->flux, s->flux);
        from = s->flux;
    }
    /* The log of the offset beyond which no gap matters. */
    double open_water = s->diameter < s->last - DISTINCT ? s->diameter : s->last;
    bool enters_gap = s->flux <= from + DISTINCT;
    if (from < open_water && enters_gap) add_gap(p, from, open_water);
    if (from < open_water && !enters_gap) add_logs(p, from, open_water, fmin(s->diameter, s->flux));
    if (open_water < s->last) add_logs(p, fmax(open_water, from), s->last, FULL_SHARE);
    if (s->far_offset > 0)
        add_panel(p, PANEL_FAR, s->far_offset, 0, (cplx[]){I * s->far_offset, -s->far_offset}, 2, 1);
}

drift_code side_add_panels(plan *result, const flow *f, plan_needs needs, group_side side,
                           drift_error *error) {
    size_t first = result->count;
    side_scales s = find_scales(f, needs, side);
    planner p = {.plan = result, .flow = f, .needs = needs};
    p.next = (panel){.to = 1,
                     .body = side.body,
                     .side = side.direction,
                     .in_gap = s.flux < INFINITY && s.first < s.diameter - NARROW_GAP,
                     .skipped = side.group->width / 2,
                     .unresolved = s.unresolved};
    /* If the first scale is deep in a gap, the drift there is far longer than any passage. The integrand then
     * has no high powers of log d, and an END will do. */
    bool inner = needs.high_powers && s.first > DEEP_BELOW - TRANSITION;
    bool one_panel = inner ? s.last < s.first && s.far_offset == 0 : s.last - s.first < WIDEST_END;
    if (inner)
        add_inner(&p, &s);
    else if (isfinite(s.first))
        add_end(&p, &s, one_panel);
    if (!one_panel) add_outer_panels(&p, &s);
    if (p.short_of_memory) return NO_MEMORY(error);
    if (side.direction < 0) REVERSE(result->panels + first, result->count - first);
    return DRIFT_OK;
}
