/* The adaptive rule: follow the paths of all fresh panels, then refine those that hold the error. */
#include "area/area.h"
#include "area/panel.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define PATH_SHARE 0.6 /* of the tolerance */
#define RULE_SHARE 0.3
#define MIXING_SLACK 200 /* mixing is refined to this many tolerances */
/* A rule's error is extrapolated from its null rules, which can be small by chance. So it is never reported
 * as less than the RULE_SHARE that refinement aimed at. Above SAFE_TOLERANCE the rules are short, and it is
 * also multiplied by RULE_SAFETY; above LOOSEST_TOLERANCE they would be too short to know their error at all.
 * These are fitted to 100,000 random pairs at tolerances from 0.5 to 1e-12, and guarded by
 * tests/area/test_estimate.c. */
#define RULE_SAFETY 3
#define SAFE_TOLERANCE 1e-10
#define LOOSEST_TOLERANCE 1e-3
#define MOST_ROUNDS 16
#define MOST_PATHS(cylinders) (3000 + 600 * (size_t)(cylinders))

enum { AREA, MIXING };

typedef struct {
    const area_job *job;
    double tolerance;
    plan plan;
    path_request *requests;
    path_result *results;
    double *weights;
    size_t count, request_room, result_room, weight_room;
    double value[2], rule_error[2], path_error[2];
} quadrature;

static double scaled(double x, int exponent) {
    return exponent ? ldexp(x, exponent) : x;
}

static void sum_panel(const quadrature *q, panel *p) {
    const rule *r = panel_rule(p);
    double safety = q->tolerance > SAFE_TOLERANCE ? RULE_SAFETY : 1;
    for (int power = AREA; power <= MIXING; power++) {
        double terms[RULE_MOST_POINTS];
        p->value[power] = p->path_error[power] = 0;
        for (int i = 0; i < r->n; i++) {
            size_t k = p->first + (size_t)i;
            const path_result *path = &q->results[k];
            double term = path->status == PATH_OK ? q->weights[k] * path->xi * (power ? path->xi : 1) : NAN;
            p->value[power] += terms[i] =
                scaled(term, q->requests[k].exponent + (power + 1) * path->exponent);
            p->path_error[power] += terms[i] * (power + 1) * path->error / path->xi;
        }
        p->rule_error[power] = power == AREA ? safety * rule_error(r, terms, p->path_error[power], 1)
                                             : rule_error(r, terms, p->path_error[power], 0.7);
        /* What no refinement can mend counts with the paths' errors. */
        const path_result *inmost = &q->results[p->first];
        if (p->skipped > 0)
            p->path_error[power] += pow(4 * ldexp(inmost->xi, inmost->exponent), power + 1) * p->skipped;
        if (p->blind) p->path_error[power] += (power ? INFINITY : 40) * p->value[power];
    }
}

static drift_code follow_fresh(quadrature *q, drift_error *error) {
    size_t first = q->count;
    for (panel *p = q->plan.panels; p < q->plan.panels + q->plan.count; p++) {
        if (!p->fresh) continue;
        int n = panel_rule(p)->n;
        size_t need = q->count + (size_t)n;
        if (!RESERVE(q->requests, q->request_room, need) || !RESERVE(q->results, q->result_room, need) ||
            !RESERVE(q->weights, q->weight_room, need))
            return NO_MEMORY(error);
        p->first = q->count;
        for (int i = 0; i < n; i++, q->count++)
            q->weights[q->count] =
                panel_node(p, i, PATH_SHARE * q->tolerance / q->job->care, &q->requests[q->count]);
    }
    TRY(area_job_run(q->job, q->requests + first, q->count - first, q->results + first, error));
    for (int power = AREA; power <= MIXING; power++)
        q->value[power] = q->rule_error[power] = q->path_error[power] = 0;
    for (panel *p = q->plan.panels; p < q->plan.panels + q->plan.count; p++) {
        if (p->fresh) sum_panel(q, p);
        p->fresh = false;
        for (int power = AREA; power <= MIXING; power++) {
            q->value[power] += p->value[power];
            q->rule_error[power] += p->rule_error[power];
            q->path_error[power] += p->path_error[power];
        }
    }
    return DRIFT_OK;
}

/* A panel's error over what the whole may have, for whichever sum is not yet good enough. */
static double excess(const quadrature *q, const panel *p) {
    double worst = 0;
    for (int power = AREA; power <= MIXING; power++) {
        double allowed = RULE_SHARE * q->tolerance * (power ? MIXING_SLACK : 1) * q->value[power];
        allowed = fmax(allowed, 0.1 * q->path_error[power]);
        if (isfinite(allowed) && q->rule_error[power] > allowed)
            worst = fmax(worst, p->rule_error[power] / allowed);
    }
    return worst;
}

static bool split(plan *list, size_t i) {
    if (!RESERVE(list->panels, list->room, list->count + 1)) return false;
    panel *p = &list->panels[i], whole = *p;
    memmove(p + 1, p, (list->count++ - i) * sizeof *p);
    panel *inner = whole.side > 0 ? p : p + 1, *outer = whole.side > 0 ? p + 1 : p;
    double part = whole.from == 0 && (whole.kind == PANEL_END || whole.kind == PANEL_CUSP) ? 0.25 : 0.5;
    inner->to = outer->from = whole.from + part * (whole.to - whole.from);
    inner->size = outer->size = whole.size - 1;
    outer->skipped = 0;
    outer->blind = false;
    return true;
}

/* Marks the panels to do again. */
static drift_code refine(quadrature *q, bool *more, drift_error *error) {
    double bar = 0.5 / (double)q->plan.count;
    *more = false;
    for (size_t i = q->plan.count; i-- > 0;) {
        panel *p = &q->plan.panels[i];
        double over = excess(q, p);
        if (!(over > bar)) continue;
        *more = p->fresh = true;
        int steps = over < 30 ? 2 : 3;
        if (p->size + steps <= RULE_SIZES && over < 1e5)
            p->size = p->size + steps < RULE_SIZES ? p->size + steps : RULE_SIZES - 1;
        else if (p->size < 4)
            p->size += 4;
        else if (!split(&q->plan, i))
            return NO_MEMORY(error);
    }
    return DRIFT_OK;
}

/* Nodes whose numbers a double cannot hold pass their part of the area to the next one out. */
static size_t list_side(const quadrature *q, const panel *first, const panel *end, size_t count) {
    area_outcome *out = q->job->outcome;
    size_t start = count;
    int side = first->side;
    double carried = 0;
    for (ptrdiff_t j = 0; j < end - first; j++) {
        const panel *p = side > 0 ? first + j : end - 1 - j;
        for (size_t k = p->first; k < p->first + (size_t)panel_rule(p)->n; k++) {
            drift_node node = area_node(&q->results[k], q->job->options->tolerance,
                                        scaled(q->weights[k], q->requests[k].exponent));
            if (node.weight < 1e-290) {
                carried +=
                    ldexp(q->weights[k] * q->results[k].xi, q->requests[k].exponent + q->results[k].exponent);
                continue;
            }
            if (carried != 0) node.weight += carried / node.xi;
            carried = 0;
            out->sources[count] = (node_source){q->requests[k], q->results[k].y0_twin};
            out->nodes[count++] = node;
        }
    }
    for (size_t last = count; side < 0 && start + 1 < last; start++) {
        drift_node node = out->nodes[start];
        node_source source = out->sources[start];
        out->nodes[start] = out->nodes[--last];
        out->sources[start] = out->sources[last];
        out->nodes[last] = node;
        out->sources[last] = source;
    }
    return count;
}

/* A pair's profile is symmetric about the height of its midpoint. */
static void mirror(const flow *f, area_outcome *out, size_t half) {
    size_t own = f->walls[0] > f->walls[1] ? half : 0;
    memmove(out->nodes + own, out->nodes, half * sizeof *out->nodes);
    memmove(out->sources + own, out->sources, half * sizeof *out->sources);
    for (size_t i = own; i < own + half; i++) {
        drift_node *twin = &out->nodes[2 * half - 1 - i];
        *twin = out->nodes[i];
        twin->offset = -twin->offset;
        twin->y_inf = f->dividing[1] + twin->offset;
        twin->y0 = out->sources[i].y0_twin;
        out->sources[2 * half - 1 - i] = out->sources[i];
    }
}

static drift_code conclude(const quadrature *q, drift_error *error) {
    const flow *f = q->job->flow;
    area_outcome *out = q->job->outcome;
    size_t count = 0, copies = f->shape.is_pair ? 2 : 1;
    if (!area_outcome_reserve(out, copies * q->count)) return NO_MEMORY(error);
    for (const panel *first = q->plan.panels, *end = first, *last = first + q->plan.count; first < last;
         first = end) {
        while (end < last && end->side == first->side && end->anchor == first->anchor) end++;
        count = list_side(q, first, end, count);
    }
    if (f->shape.is_pair) mirror(f, out, count);
    drift_area_result *r = &out->result;
    double rule_part = fmax(q->rule_error[AREA], RULE_SHARE * q->tolerance * q->value[AREA]);
    r->nodes = (long)(copies * count);
    r->area = (double)copies * q->value[AREA];
    r->area_error = (double)copies * (rule_part + q->path_error[AREA]) + 4 * DBL_EPSILON * r->area;
    r->mixing = (double)copies * q->value[MIXING];
    r->mixing_error =
        isinf(r->mixing) ? INFINITY : (double)copies * (q->rule_error[MIXING] + q->path_error[MIXING]);
    return DRIFT_OK;
}

static drift_code integrate(quadrature *q, drift_error *error) {
    const area_job *job = q->job;
    TRY(plan_make(&q->plan, job->flow, q->tolerance, job->noise, error));
    bool more = true;
    for (int round = 1; more; round++) {
        TRY(follow_fresh(q, error));
        if (round == MOST_ROUNDS || q->count > MOST_PATHS(job->flow->shape.count) ||
            !isfinite(q->value[AREA]))
            break;
        TRY(refine(q, &more, error));
    }
    return conclude(q, error);
}

drift_code adaptive_rule(const area_job *job, drift_error *error) {
    quadrature q = {.job = job, .tolerance = fmin(job->options->tolerance, LOOSEST_TOLERANCE)};
    drift_code code = integrate(&q, error);
    free(q.plan.panels);
    free(q.requests);
    free(q.results);
    free(q.weights);
    return code;
}
