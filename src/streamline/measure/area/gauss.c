#include "streamline/measure/area/gauss.h"

#include "streamline/margins.h"
#include "streamline/measure/quadrature/adaptive.h"

#include <stdlib.h>
#include <string.h>

/* If the flux between two circles is below the field's noise, the fluid in their gap is missed. Near the
 * offset exp(-U), the area in a unit of U goes like U^-4, so all smaller offsets hold U / 3 times that area.
 * The innermost panel spans at least a unit of U, and a double's noise is at U = 36. So 12 times the panel's
 * value bounds what is missed, and this is three times that. */
#define UNRESOLVED_GAP_FACTOR 36
/* The integrand of mixing is more singular than the area's, so the decay of its coefficients is trusted less.
 * So is the area's beside a gap, which puts further scales within a panel. The margins are fitted with these.
 */
#define MIXING_TRUST 0.7
#define TRUST_IN_GAP 0.8
/* The paths that go deepest into a gap cost the most, and hold about a hundredth of the area. So below
 * this offset, in radii, they may be DEEP_SLACK times less accurate. */
#define DEEP_OFFSET 1e-5
#define DEEP_SLACK 30
#define SMALLEST_WEIGHT 1e-290 /* of a node that is listed */

enum { AREA, MIXING, INTEGRALS };

static double scaled(double x, int exponent) {
    return exponent ? ldexp(x, exponent) : x;
}

/* weight xi, or weight xi^2 */
static estimate term(const void *data, const void *result, size_t which, double weight, int exponent) {
    const path_result *path = result;
    int power = which == AREA ? 1 : 2;
    (void)data;
    double value =
        scaled(weight * path->xi * (which == AREA ? 1 : path->xi), exponent + power * path->exponent);
    return (estimate){.value = value, .path_error = value * power * path->error / path->xi};
}

/* Appends the nodes of the panels on one side of a dividing height to the `count` that are listed, and
 * returns the new count. Deep in a gap a node's weight and drift are beyond the range of a double, though
 * their product is not. Such nodes pass their part of the area to the next one out. */
static size_t list_side(const area_job *job, const quadrature *q, const summed_panel *first,
                        const summed_panel *end, size_t count) {
    const path_result *results = (const path_result *)q->results;
    area_outcome *out = job->outcome;
    size_t start = count;
    int side = first->panel.side;
    double passed_on = 0;
    for (ptrdiff_t j = 0; j < end - first; j++) {
        const summed_panel *p = side > 0 ? first + j : end - 1 - j;
        for (size_t k = p->first; k < p->first + (size_t)panel_rule(&p->panel)->n; k++) {
            drift_node node = node_from_path(&results[k], job->options->tolerance,
                                             scaled(q->weights[k], q->requests[k].exponent));
            if (node.weight < SMALLEST_WEIGHT) {
                passed_on +=
                    ldexp(q->weights[k] * results[k].xi, q->requests[k].exponent + results[k].exponent);
                continue;
            }
            if (passed_on != 0) node.weight += passed_on / node.xi;
            passed_on = 0;
            out->sources[count] = (node_source){q->requests[k], results[k].y0_image};
            out->nodes[count++] = node;
        }
    }
    if (side < 0) {
        REVERSE(out->nodes + start, count - start);
        REVERSE(out->sources + start, count - start);
    }
    return count;
}

/* Adds the images of the nodes of body 0's half, under the half turn that swaps the two bodies. */
static void add_images(const flow *f, area_outcome *out, size_t half) {
    size_t own = f->wall_heights[0] > f->wall_heights[1] ? half : 0;
    memmove(out->nodes + own, out->nodes, half * sizeof *out->nodes);
    memmove(out->sources + own, out->sources, half * sizeof *out->sources);
    for (size_t i = own; i < own + half; i++) {
        drift_node *image = &out->nodes[2 * half - 1 - i];
        *image = out->nodes[i];
        image->offset = -image->offset;
        image->y_inf = f->dividing_heights[1] + image->offset;
        image->y0 = out->sources[i].y0_image;
        out->sources[2 * half - 1 - i] = out->sources[i];
    }
}

static drift_code list_nodes(const area_job *job, const quadrature *q, drift_error *error) {
    size_t count = 0, copies = (size_t)job->flow->shape.symmetry_order;
    if (!area_outcome_reserve(job->outcome, copies * q->count)) return NO_MEMORY(error);
    for (const summed_panel *first = q->panels, *end = first, *last = first + q->panel_count; first < last;
         first = end) {
        while (end < last && end->panel.side == first->panel.side && end->panel.body == first->panel.body)
            end++;
        count = list_side(job, q, first, end, count);
    }
    if (copies == 2) add_images(job->flow, job->outcome, count);
    job->outcome->result.nodes = (long)(copies * count);
    return DRIFT_OK;
}

/* With windows, only the area is found, and of that only the part outside them. */
static drift_code integrate(const area_job *job, const gap_windows *windows, quadrature *q,
                            drift_error *error) {
    double tolerance = quadrature_tolerance(job->options->tolerance);
    integral_kind kinds[INTEGRALS] = {[AREA] = {.slack = 1,
                                                .trust = 1,
                                                .trust_in_gap = TRUST_IN_GAP,
                                                .margin = MARGIN_AREA_RULE,
                                                .skipped_factor = 4,
                                                .unresolved_factor = UNRESOLVED_GAP_FACTOR},
                                      [MIXING] = {.slack = AREA_MIXING_SLACK,
                                                  .trust = MIXING_TRUST,
                                                  .trust_in_gap = MIXING_TRUST,
                                                  .margin = MARGIN_MIXING_RULE,
                                                  .skipped_factor = 16,
                                                  .unresolved_factor = INFINITY}};
    if (windows) kinds[AREA].trust = kinds[AREA].trust_in_gap = 0; /* a window's edge makes a steep step */
    integrals wanted = {
        .job = job->frame,
        .engine = job->engine,
        .task = follow_paths,
        .integrand = windows ? INTEGRAND_OUTSIDE_GAPS : INTEGRAND_SPEED_SQUARED,
        .result_size = sizeof(path_result),
        .tolerance = tolerance,
        .tightening = job->tightening,
        .deep_offset = job->engine == DRIFT_ENGINE_FAST ? DEEP_OFFSET * job->flow->shape.smallest_radius : 0,
        .deep_slack = DEEP_SLACK,
        .count = windows ? 1 : INTEGRALS,
        .kinds = kinds,
        .term = term};
    plan first = {0};
    plan_needs needs = {.tolerance = tolerance,
                        .noise = flow_stagnation_noise(job->flow, job->engine),
                        .min_flux = windows ? windows->min_flux : 0};
    drift_code code = plan_make(&first, job->flow, needs, error);
    if (!code) code = quadrature_run(q, &wanted, &first, error);
    if (!code) job->outcome->result.evaluations += q->evaluations;
    free(first.panels);
    return code;
}

drift_code gauss_rule(const area_job *job, drift_error *error) {
    quadrature q = {0};
    drift_code code = integrate(job, NULL, &q, error);
    if (!code) code = list_nodes(job, &q, error);
    if (!code) {
        drift_area_result *r = &job->outcome->result;
        r->area = q.totals[AREA].value;
        r->area_error = quadrature_error(&q.totals[AREA]);
        r->mixing = q.totals[MIXING].value;
        r->mixing_error = isinf(r->mixing) ? INFINITY
                                           : quadrature_error(&q.totals[MIXING]) +
                                                 r->mixing * job->flow->facts.gap_flux_error;
    }
    quadrature_clear(&q);
    return code;
}

drift_code gauss_rule_outside(const area_job *job, const gap_windows *windows, double *area,
                              double *area_error, drift_error *error) {
    quadrature q = {0};
    drift_code code = integrate(job, windows, &q, error);
    if (!code) {
        *area = q.totals[AREA].value;
        *area_error = quadrature_error(&q.totals[AREA]);
    }
    quadrature_clear(&q);
    return code;
}

size_t gauss_first_nodes(flow *f, double tolerance) {
    size_t nodes = 0;
    plan first = {0};
    if (f->methods->set_exact_heights && !flow_prepare(f, DRIFT_ENGINE_CVODE, NULL) &&
        !plan_make(&first, f, (plan_needs){.tolerance = tolerance}, NULL))
        for (size_t i = 0; i < first.count; i++) nodes += (size_t)panel_rule(&first.panels[i])->n;
    free(first.panels);
    return (size_t)f->shape.symmetry_order * nodes;
}
