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
            drift_node node =
                node_from_path(&results[k], job->tolerance, scaled(q->weights[k], q->requests[k].exponent));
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

static drift_code integrate(const area_job *job, const gap_windows *windows, quadrature *q,
                            drift_error *error) {
    const flow *f = job->flow;
    /* A window's edge makes a steep step, so with windows the decay is not trusted. */
    integral_kind area = {.slack = 1,
                          .trust = windows ? 0 : 1,
                          .trust_in_gap = windows ? 0 : TRUST_IN_GAP,
                          .margin = MARGIN_AREA_RULE,
                          .skipped_factor = 4,
                          .unresolved_factor = UNRESOLVED_GAP_FACTOR};
    integral_kind mixing = {.slack = AREA_MIXING_SLACK,
                            .trust = MIXING_TRUST,
                            .trust_in_gap = MIXING_TRUST,
                            .margin = MARGIN_MIXING_RULE,
                            .skipped_factor = 16,
                            .unresolved_factor = INFINITY};
    integrals wanted = {.job = job->frame,
                        .engine = job->engine,
                        .task = follow_paths,
                        .integrand = windows ? INTEGRAND_OUTSIDE_GAPS : INTEGRAND_SPEED_SQUARED,
                        .result_size = sizeof(path_result),
                        .needs = {quadrature_tolerance(job->tolerance), flow_stagnation_noise(f, job->engine),
                                  .min_flux = windows ? windows->min_flux : 0},
                        .tightening = job->tightening,
                        .deep_offset =
                            job->engine == DRIFT_ENGINE_FAST ? DEEP_OFFSET * f->shape.smallest_radius : 0,
                        .deep_slack = DEEP_SLACK,
                        .count = windows ? 1 : INTEGRALS,
                        .kinds = {area, mixing},
                        .term = term};
    return quadrature_run(q, &wanted, error);
}

drift_code gauss_rule(const area_job *job, const gap_windows *windows, drift_area_result *r,
                      drift_error *error) {
    quadrature q = {0};
    drift_code code = integrate(job, windows, &q, error);
    job->outcome->result.evaluations += q.evaluations;
    if (!code) {
        r->area = q.totals[AREA].value;
        r->area_error = quadrature_error(&q.totals[AREA]);
    }
    if (!code && !windows) {
        r->mixing = q.totals[MIXING].value;
        double of_flux = r->mixing * job->flow->facts.gap_flux_error;
        r->mixing_error = isinf(r->mixing) ? INFINITY : quadrature_error(&q.totals[MIXING]) + of_flux;
        code = list_nodes(job, &q, error);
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
