#include "area/area.h"

#include "area/panel.h"

#include <float.h>
#include <stdlib.h>

#define FINEST_TOLERANCE 1e-14
#define NEAR_MISS 5
/* Terms of a series in all. The default engine would take hours over many more. */
#define MOST_TO_HAND_OVER 600

static drift_code check_range(const char *name, double value, double low, double high, drift_error *error) {
    if (value >= low && value <= high) return DRIFT_OK;
    return BAD_INPUT(error, "%s = %s must be from %g to %g", name, number_show(value).text, low, high);
}

drift_code area_check_options(const drift_options *o, drift_error *error) {
    TRY(check_range("engine", o->engine, DRIFT_ENGINE_CVODE, DRIFT_ENGINE_AUTO, error));
    TRY(check_range("model", o->model, DRIFT_MODEL_AUTO, DRIFT_MODEL_PRIME, error));
    TRY(check_range("rule", o->rule, DRIFT_RULE_ADAPTIVE, DRIFT_RULE_PAPER, error));
    TRY(check_range("digits", o->digits, 16, DRIFT_MAX_DIGITS, error));
    if (o->tolerance > 0 && o->tolerance < FINEST_TOLERANCE)
        return BAD_INPUT(
            error, "tolerance = %s is finer than paths in double precision can deliver; the limit is %g",
            number_show(o->tolerance).text, FINEST_TOLERANCE);
    TRY(check_range("tolerance", o->tolerance, FINEST_TOLERANCE, 0.5, error));
    TRY(check_range("paper-eta", o->paper_eta, 1e-14, 0.1, error));
    TRY(check_range("paper-reach", o->paper_reach, 1, 1e6, error));
    return check_range("paper-step", o->paper_step, 1e-4, 1, error);
}

drift_code area_job_run(const area_job *job, const path_request *requests, size_t count, path_result *results,
                        drift_error *error) {
    const runner *r = job->runner;
    TRY(r ? r->run(r->data, job->flow, job->engine, requests, count, results, error)
          : paths_run(job->flow, job->engine, requests, count, results, NULL, error));
    for (size_t i = 0; i < count; i++) job->outcome->result.evaluations += results[i].evaluations;
    return DRIFT_OK;
}

bool area_outcome_reserve(area_outcome *outcome, size_t nodes) {
    return RESERVE(outcome->nodes, outcome->node_room, nodes + 1) &&
           RESERVE(outcome->sources, outcome->source_room, nodes + 1);
}

void area_outcome_clear(area_outcome *outcome) {
    free(outcome->nodes);
    free(outcome->sources);
    *outcome = (area_outcome){0};
}

drift_node area_node(const path_result *r, double tolerance, double weight) {
    drift_node node = {DRIFT_DONE, r->y_inf, r->offset, r->y0, r->xi, r->error, weight};
    if (r->exponent) {
        node.xi = ldexp(r->xi, r->exponent);
        node.xi_error = ldexp(r->error, r->exponent);
    }
    if (r->status == PATH_FAILED) node.status = DRIFT_FAILED;
    if (r->status == PATH_INFINITE && r->error > 0) node.status = DRIFT_INEXACT;
    if (r->status == PATH_OK && !(node.xi_error <= tolerance * node.xi && isfinite(node.xi)))
        node.status = DRIFT_INEXACT;
    return node;
}

/* The fast engine is not tried on a pair whose gap holds fluid at offsets that a double cannot resolve. */
static drift_engine first_engine(const flow *f, const drift_options *options, bool whole_area) {
    const arrangement *a = &f->shape;
    if (!flow_suits(f, options->engine)) return DRIFT_ENGINE_CVODE;
    if (!whole_area || f->model != DRIFT_MODEL_ELLIPTIC || options->rule == DRIFT_RULE_PAPER)
        return options->engine;
    double scale = fmax(2 * fabs(a->pair.s * a->pair.sine), exp(arrangement_log_gap_flux(a, 0, 1)));
    return scale * options->tolerance < 1e-3 * DBL_EPSILON ? DRIFT_ENGINE_CVODE : options->engine;
}

/* Whether the default engine can do better than the fast one has, in a time that anyone would wait. */
static bool may_hand_over(const flow *f) {
    if (f->model != DRIFT_MODEL_SERIES) return f->model == DRIFT_MODEL_ELLIPTIC;
    double terms = 0;
    int neighbour;
    for (int k = 0; k < f->shape.count; k++)
        terms += log(DBL_EPSILON) / log(fmin(arrangement_convergence(&f->shape, k, &neighbour), 1 - 1e-9));
    return terms <= MOST_TO_HAND_OVER;
}

static double engine_noise(const flow *f, drift_engine engine) {
    return f->facts.height_error + (engine == DRIFT_ENGINE_FAST ? DBL_EPSILON * f->shape.extent : 0);
}

static drift_code attempt(area_job *job, drift_error *error) {
    flow *f = job->flow;
    drift_area_result *r = &job->outcome->result;
    TRY(flow_prepare(f, job->engine, error));
    job->noise = engine_noise(f, job->engine);
    *r = (drift_area_result){.engine = job->engine, .evaluations = r->evaluations};
    TRY(job->options->rule == DRIFT_RULE_PAPER ? paper_rule(job, error) : adaptive_rule(job, error));
    if (f->shape.is_pair && f->shape.pair.b == 0) { /* in a cusp, d xi falls only like a power of log d */
        r->mixing = INFINITY;
        r->mixing_error = 0;
    }
    r->status = !isfinite(r->area)                                   ? DRIFT_FAILED
                : r->area_error <= job->options->tolerance * r->area ? DRIFT_DONE
                                                                     : DRIFT_INEXACT;
    return DRIFT_OK;
}

drift_code area_compute(flow *f, const drift_options *options, const runner *how, area_outcome *outcome,
                        drift_error *error) {
    area_job job = {f, options, first_engine(f, options, true), 0, 1, how, outcome};
    drift_area_result *r = &outcome->result;
    r->evaluations = 0;
    TRY(attempt(&job, error));
    /* Past many cylinders, the estimates of a path's many steps can add up to a near miss. */
    if (r->status == DRIFT_INEXACT && options->rule != DRIFT_RULE_PAPER &&
        r->area_error < NEAR_MISS * options->tolerance * r->area) {
        job.care = 2 * NEAR_MISS;
        TRY(attempt(&job, error));
        job.care = 1;
    }
    bool fell_short =
        r->status == DRIFT_FAILED || (r->status != DRIFT_DONE && options->rule != DRIFT_RULE_PAPER);
    if (job.engine == DRIFT_ENGINE_FAST && fell_short && may_hand_over(f)) {
        job.engine = DRIFT_ENGINE_CVODE;
        TRY(attempt(&job, error));
    }

    /* Only now does the added mass come in, and all that it can do is take away `done`. */
    r->added_mass = f->facts.added_mass[0];
    r->added_mass_xy = f->facts.added_mass[1];
    r->added_mass_yy = f->facts.added_mass[2];
    r->cylinder_area = f->shape.area;
    if (r->status == DRIFT_DONE && !(fabs(r->area - r->added_mass) <= options->tolerance * r->added_mass))
        r->status = DRIFT_INEXACT;
    if (r->status == DRIFT_FAILED) r->area = r->area_error = r->mixing = r->mixing_error = NAN;
    return DRIFT_OK;
}

size_t area_first_nodes(flow *f, const drift_options *options) {
    size_t nodes = 0;
    plan first = {0};
    if (f->model != DRIFT_MODEL_ELLIPTIC || flow_prepare(f, DRIFT_ENGINE_CVODE, NULL) ||
        plan_make(&first, f, options->tolerance, 0, NULL))
        nodes = 96 * ((size_t)f->shape.count + 1);
    for (size_t i = 0; i < first.count; i++) nodes += 2 * (size_t)panel_rule(&first.panels[i])->n;
    free(first.panels);
    return nodes;
}

drift_code area_follow(flow *f, const drift_options *options, const path_request *requests, size_t count,
                       drift_node *nodes, track *record, drift_error *error) {
    enum { BATCH = 128 };
    path_result results[BATCH];
    drift_engine engine = first_engine(f, options, false);
    for (size_t first = 0; first < count; first += BATCH) {
        size_t size = count - first < BATCH ? count - first : BATCH;
        TRY(paths_run(f, engine, requests + first, size, results, record, error));
        for (size_t i = 0; i < size; i++) {
            drift_node *node = &nodes[first + i];
            *node = area_node(&results[i], options->tolerance, NAN);
            if (node->status == DRIFT_DONE || engine != DRIFT_ENGINE_FAST || requests[first + i].literal ||
                !may_hand_over(f))
                continue;
            if (record) record->count = 0;
            TRY(paths_run(f, DRIFT_ENGINE_CVODE, requests + first + i, 1, results + i, record, error));
            *node = area_node(&results[i], options->tolerance, NAN);
        }
    }
    return DRIFT_OK;
}
