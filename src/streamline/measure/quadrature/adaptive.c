#include "streamline/measure/quadrature/adaptive.h"

#include "streamline/margins.h"

#include <stdlib.h>
#include <string.h>

/* Above this the rules would be too short to know their error. */
#define LOOSEST_TOLERANCE 1e-3

/* For each factor e by which the offset falls, a lone cylinder adds at most one radius to the drift. Paths
 * that gain more radii than this linger in slow fluid, such as that of a gap. */
#define LINGERING 2

#define WORTH_REFINING 0.1 /* a rule's error that is less than this part of the paths' is left */
#define MAX_ROUNDS 16
#define MAX_PATHS(bodies) (3000 + 600 * (size_t)(bodies))

/* How a panel is refined, by the factor by which its error is too large. These govern only the cost. */
#define SLIGHT_EXCESS 30 /* below it the rule grows by two sizes, and above it by three, */
#define LARGE_EXCESS 1e5 /* and above this by four if it is small; else the panel is split */
#define SMALL_RULES 4
#define SINGULAR_SPLIT 0.25 /* where a panel is split that starts at a singularity; others are halved */

double quadrature_tolerance(double asked) {
    return fmin(asked, LOOSEST_TOLERANCE);
}

double quadrature_error(const estimate *total) {
    return total->rule_error + total->path_error;
}

static const flow *flow_of(const integrals *wanted) {
    return wanted->job->flow;
}

static const path_result *path_at(const quadrature *q, const integrals *wanted, size_t node) {
    return (const path_result *)(q->results + node * wanted->result_size);
}

static estimate node_term(const quadrature *q, const integrals *wanted, size_t node, size_t which,
                          double weight, int exponent) {
    const path_result *result = path_at(q, wanted, node);
    if (result->status != PATH_OK) return (estimate){NAN, NAN, 0};
    return wanted->term(wanted->data, result, which, weight, exponent);
}

static bool lingers(const quadrature *q, const integrals *wanted, const summed_panel *p) {
    double gain = LINGERING * flow_of(wanted)->shape.cylinders[p->panel.body].radius;
    for (size_t node = p->first + 1; node < p->first + (size_t)panel_rule(&p->panel)->n && !p->panel.in_gap;
         node++) {
        const path_result *inner = path_at(q, wanted, node - 1), *outer = path_at(q, wanted, node);
        if (inner->xi - outer->xi > gain * log(outer->offset / inner->offset)) return true;
    }
    return p->panel.in_gap;
}

/* The first node stands for the offsets below the panel's. If the integrand goes on growing there like d^-g,
 * as it does between the first two nodes, that leaves out g / (1 - g) of their part. */
static void add_remainder(const quadrature *q, const integrals *wanted, const summed_panel *p, size_t which,
                          estimate *sum) {
    estimate rest = node_term(q, wanted, p->first, which, p->panel.remainder, 0);
    double next = node_term(q, wanted, p->first + 1, which, p->panel.remainder, 0).value;
    double g =
        fabs(log(rest.value / next) / log(q->requests[p->first + 1].value / q->requests[p->first].value));
    sum->value += rest.value;
    sum->path_error += rest.path_error + (g < 1            ? MARGIN_REMAINDER * rest.value * g / (1 - g)
                                          : rest.value > 0 ? INFINITY
                                                           : 0);
}

static estimate sum_panel(const quadrature *q, const integrals *wanted, const summed_panel *p, size_t which,
                          bool in_gap) {
    const rule *r = panel_rule(&p->panel);
    const integral_kind *kind = &wanted->kinds[which > 0];
    double terms[RULE_MAX_POINTS];
    estimate sum = {0};
    for (int i = 0; i < r->n; i++) {
        size_t node = p->first + (size_t)i;
        estimate term = node_term(q, wanted, node, which, q->weights[node], q->requests[node].exponent);
        sum.value += terms[i] = term.value;
        sum.path_error += term.path_error;
    }
    sum.rule_error =
        kind->margin * rule_error(r, terms, sum.path_error, in_gap ? kind->trust_in_gap : kind->trust);
    if (p->panel.skipped > 0)
        sum.path_error +=
            node_term(q, wanted, p->first, which, kind->skipped_factor * p->panel.skipped, 0).value;
    if (p->panel.remainder > 0) add_remainder(q, wanted, p, which, &sum);
    if (p->panel.unresolved) sum.path_error += kind->unresolved_factor * sum.value;
    return sum;
}

static bool add_nodes(quadrature *q, const integrals *wanted, summed_panel *p) {
    int n = panel_rule(&p->panel)->n;
    size_t need = q->count + (size_t)n;
    if (!RESERVE(q->requests, q->request_capacity, need) || !RESERVE(q->weights, q->weight_capacity, need) ||
        !RESERVE(q->results, q->result_capacity, need * wanted->result_size) ||
        !RESERVE(q->sums, q->sum_capacity, q->sum_count + wanted->count))
        return false;
    p->first = q->count;
    p->first_sum = q->sum_count;
    q->sum_count += wanted->count;
    for (int i = 0; i < n; i++, q->count++) {
        q->weights[q->count] = panel_node(
            &p->panel, i, PATH_SHARE * wanted->needs.tolerance / wanted->tightening, &q->requests[q->count]);
        path_request *added = &q->requests[q->count];
        added->integrand = (uint8_t)wanted->integrand;
        added->engine = (uint8_t)wanted->engine;
        added->fineness = (uint8_t)flow_of(wanted)->fineness;
        if (p->panel.in_gap && (added->exponent || fabs(added->value) < wanted->deep_offset) &&
            wanted->deep_offset > 0)
            added->accuracy *= wanted->deep_slack;
    }
    return true;
}

static drift_code follow_new_panels(quadrature *q, const integrals *wanted, drift_error *error) {
    size_t first = q->count;
    for (summed_panel *p = q->panels; p < q->panels + q->panel_count; p++)
        if (!p->followed && !add_nodes(q, wanted, p)) return NO_MEMORY(error);
    path_request like = {.integrand = (uint8_t)wanted->integrand, .engine = (uint8_t)wanted->engine};
    request_batch batch = {wanted->task,        sizeof *q->requests,
                           wanted->result_size, block_of_requests(flow_of(wanted), &like),
                           q->requests + first, q->results + first * wanted->result_size,
                           q->count - first};
    TRY(job_run(wanted->job, &batch, error));
    for (size_t node = first; node < q->count; node++)
        q->evaluations += path_at(q, wanted, node)->evaluations;
    return DRIFT_OK;
}

/* Always in the same order, so that the bits repeat. */
static void add_up(quadrature *q, const integrals *wanted) {
    memset(q->totals, 0, wanted->count * sizeof *q->totals);
    for (summed_panel *p = q->panels; p < q->panels + q->panel_count; p++) {
        estimate *sums = q->sums + p->first_sum;
        bool in_gap = !p->followed && lingers(q, wanted, p);
        for (size_t which = 0; which < wanted->count; which++) {
            if (!p->followed) sums[which] = sum_panel(q, wanted, p, which, in_gap);
            q->totals[which].value += sums[which].value;
            q->totals[which].rule_error += sums[which].rule_error;
            q->totals[which].path_error += sums[which].path_error;
        }
        p->followed = true;
    }
}

/* A panel's error over what the whole may have, for the worst of the integrals that are not yet good enough.
 */
static double excess(const quadrature *q, const integrals *wanted, const summed_panel *p) {
    double worst = 0;
    for (size_t which = 0; which < wanted->count; which++) {
        const estimate *total = &q->totals[which];
        double whole = wanted->needs.tolerance * wanted->kinds[which > 0].slack * total->value;
        double allowed = fmax(fmax(RULE_SHARE * whole, (PATH_SHARE + RULE_SHARE) * whole - total->path_error),
                              WORTH_REFINING * total->path_error);
        if (isfinite(allowed) && total->rule_error > allowed)
            worst = fmax(worst, q->sums[p->first_sum + which].rule_error / allowed);
    }
    return worst;
}

static bool split(quadrature *q, size_t i) {
    if (!RESERVE(q->panels, q->panel_capacity, q->panel_count + 1)) return false;
    summed_panel *both = &q->panels[i];
    panel whole = both->panel;
    memmove(both + 1, both, (q->panel_count++ - i) * sizeof *both);
    panel *inner = &both[whole.side < 0].panel, *outer = &both[whole.side > 0].panel;
    bool singular = whole.from == 0 && (whole.kind == PANEL_END || whole.kind == PANEL_CUSP);
    inner->to = outer->from = whole.from + (singular ? SINGULAR_SPLIT : 0.5) * (whole.to - whole.from);
    inner->size = outer->size = whole.size - 1;
    outer->skipped = outer->remainder = 0;
    outer->unresolved = false;
    return true;
}

/* Refines each panel that has more than half of an equal share of the error allowed. */
static drift_code refine(quadrature *q, const integrals *wanted, bool *any, drift_error *error) {
    double half_share = 0.5 / (double)q->panel_count;
    *any = false;
    for (size_t i = q->panel_count; i-- > 0;) {
        double over = excess(q, wanted, &q->panels[i]);
        if (!(over > half_share)) continue;
        *any = true;
        q->panels[i].followed = false;
        int *size = &q->panels[i].panel.size, grown = *size + (over < SLIGHT_EXCESS ? 2 : 3);
        if (grown <= RULE_SIZES && over < LARGE_EXCESS)
            *size = grown < RULE_SIZES ? grown : RULE_SIZES - 1;
        else if (*size < SMALL_RULES)
            *size += SMALL_RULES;
        else if (!split(q, i))
            return NO_MEMORY(error);
    }
    return DRIFT_OK;
}

static drift_code lay_first_panels(quadrature *q, const integrals *wanted, drift_error *error) {
    plan first = {0};
    drift_code code = plan_make(&first, flow_of(wanted), wanted->needs, error);
    if (!code && !RESERVE(q->panels, q->panel_capacity, first.count)) code = NO_MEMORY(error);
    for (; !code && q->panel_count < first.count; q->panel_count++)
        q->panels[q->panel_count] = (summed_panel){.panel = first.panels[q->panel_count]};
    free(first.panels);
    return code;
}

drift_code quadrature_run(quadrature *q, const integrals *wanted, drift_error *error) {
    if (!(q->totals = calloc(wanted->count, sizeof *q->totals))) return NO_MEMORY(error);
    TRY(lay_first_panels(q, wanted, error));
    bool refined = true;
    for (int round = 1; refined; round++) {
        TRY(follow_new_panels(q, wanted, error));
        add_up(q, wanted);
        if (round == MAX_ROUNDS || q->count > MAX_PATHS(flow_of(wanted)->shape.count) ||
            !isfinite(q->totals[0].value))
            break;
        TRY(refine(q, wanted, &refined, error));
    }
    double copies = flow_of(wanted)->shape.symmetry_order;
    for (estimate *t = q->totals; t < q->totals + wanted->count; t++)
        *t = (estimate){copies * t->value, copies * t->path_error, copies * t->rule_error};
    return DRIFT_OK;
}

void quadrature_clear(quadrature *q) {
    free(q->totals);
    free(q->panels);
    free(q->requests);
    free(q->results);
    free(q->weights);
    free(q->sums);
}
