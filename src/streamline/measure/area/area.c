#include "streamline/measure/area/area.h"

#include "streamline/measure/area/gap_fluid.h"
#include "streamline/measure/area/gauss.h"
#include "streamline/measure/area/paper.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/options.h"
#include "streamline/path/gap_search.h"
#include "streamline/path/path.h"

#include <stdlib.h>

/* Past many bodies, the estimates of a path's many steps can add up to a miss of the tolerance by less than
 * this factor. The area is then computed again, from paths that are twice this many times as accurate. */
#define NEAR_MISS 5
#define GAP_FLUID_SHARE (1 - PATH_SHARE - RULE_SHARE) /* of the tolerance */
#define FLUX_AT_MOUTH 100                             /* of a gap, in the least fluxes of its window */

static drift_status judge(double value, double bound, double tolerance) {
    return isnan(value)                                    ? DRIFT_FAILED
           : bound <= tolerance * value && isfinite(bound) ? DRIFT_DONE
                                                           : DRIFT_INEXACT;
}

static void judge_area(const area_job *job) {
    drift_area_result *r = &job->outcome->result;
    r->status = isinf(r->area) ? DRIFT_FAILED : judge(r->area, r->area_error, job->options->tolerance);
}

/* By paths alone. */
static drift_code attempt(const area_job *job, drift_error *error) {
    drift_area_result *r = &job->outcome->result;
    TRY(flow_prepare(job->flow, job->engine, error));
    *r = (drift_area_result){.engine = job->engine, .evaluations = r->evaluations};
    job->outcome->gap_share = 0;
    TRY(job->options->rule == DRIFT_RULE_PAPER ? paper_rule(job, error) : gauss_rule(job, error));
    if (flow_bodies_touch(job->flow)) {
        r->mixing = INFINITY;
        r->mixing_error = 0;
    }
    judge_area(job);
    return DRIFT_OK;
}

/* Gives the nodes that enter the gaps the weights at which all nodes add up to the area. */
static void reweigh_nodes(area_outcome *out, double flux) {
    double sums[2] = {0}; /* of the others, and of those */
    for (drift_node *n = out->nodes; n < out->nodes + out->result.nodes; n++)
        if (isfinite(n->xi)) sums[fabs(n->offset) < flux] += n->weight * n->xi;
    for (drift_node *n = out->nodes; n < out->nodes + out->result.nodes; n++)
        if (fabs(n->offset) < flux) n->weight *= (out->result.area - sums[0]) / sums[1];
}

static drift_code sum_with_windows(const area_job *job, const gap_windows *windows, drift_error *error) {
    area_outcome *out = job->outcome;
    drift_area_result *r = &out->result;
    double outside, outside_error;
    gap_fluid inside;
    TRY(flow_prepare(job->flow, job->engine, error));
    TRY(gauss_rule_outside(job, windows, &outside, &outside_error, error));
    if (!isfinite(outside + outside_error) || outside_error > r->area_error / 2) return DRIFT_OK;
    TRY(gap_fluid_integrate(job->flow, windows,
                            GAP_FLUID_SHARE * quadrature_tolerance(job->options->tolerance) * outside,
                            &inside, error));
    r->evaluations += inside.evaluations;
    if (!isfinite(inside.error) || outside_error + inside.error > r->area_error) return DRIFT_OK;
    r->area = outside + inside.value;
    r->area_error = outside_error + inside.error;
    r->mixing_error = INFINITY; /* which is ruled by the very paths that could not be followed */
    out->gap_share = inside.value / r->area;
    reweigh_nodes(out, FLUX_AT_MOUTH * windows->min_flux);
    judge_area(job);
    return DRIFT_OK;
}

/* After an attempt that has missed: the fluid that gaps hold is summed by itself, if there is any and that
 * does better. The nodes stay those of the whole paths. */
static drift_code attempt_with_windows(const area_job *job, drift_error *error) {
    gap_windows windows = {0};
    drift_code code = gap_windows_find(&windows, job->flow, error);
    if (!code && windows.count) code = sum_with_windows(job, &windows, error);
    free(windows.list);
    return code;
}

/* Tries one remedy after another, from the cheapest on, until the area is done. */
static drift_code try_again(area_job *job, drift_error *error) {
    flow *f = job->flow;
    const area_outcome *out = job->outcome;
    const drift_area_result *r = &out->result;
    if (r->area_error < NEAR_MISS * job->options->tolerance * r->area) {
        job->care = 2 * NEAR_MISS;
        TRY(attempt(job, error));
    }
    if (r->status != DRIFT_DONE) TRY(attempt_with_windows(job, error));
    while (r->status != DRIFT_DONE && flow_has_finer_field(f, FINEST_FIT_FOR_SUM)) {
        job->care = 2 * NEAR_MISS;
        flow_set_fineness(f, f->fineness + 1);
        if (out->gap_share == 0) TRY(attempt(job, error));
        if (r->status != DRIFT_DONE) TRY(attempt_with_windows(job, error));
    }
    return DRIFT_OK;
}

/* Only now does the added mass come in, and all that it can do is take away `done`. */
static void check_by_darwin(const flow *f, double tolerance, drift_area_result *r) {
    r->added_mass = f->facts.added_mass[0];
    r->added_mass_xy = f->facts.added_mass[1];
    r->added_mass_yy = f->facts.added_mass[2];
    r->cylinder_area = f->shape.area;
    if (r->status == DRIFT_DONE && !(fabs(r->area - r->added_mass) <= tolerance * r->added_mass))
        r->status = DRIFT_INEXACT;
}

static drift_code compute(area_job *job, drift_error *error) {
    flow *f = job->flow;
    drift_area_result *r = &job->outcome->result;
    bool adaptive =
        job->options->rule == DRIFT_RULE_ADAPTIVE; /* the paper's rule is not expected to be done */
    TRY(attempt(job, error));
    drift_status heights = flow_heights_status(f, job->options->tolerance);
    if (r->status != DRIFT_DONE && adaptive) TRY(try_again(job, error));
    bool fell_short = r->status == DRIFT_FAILED || (r->status != DRIFT_DONE && adaptive);
    if (job->engine == DRIFT_ENGINE_FAST && fell_short && flow_gains_from_mpfr(f)) {
        job->engine = DRIFT_ENGINE_CVODE;
        job->care = 1;
        TRY(attempt(job, error));
    }
    TRY(flow_prepare(f, job->engine, error));
    check_by_darwin(f, job->options->tolerance, r);
    if (r->status == DRIFT_DONE) r->status = heights;
    return DRIFT_OK;
}

drift_code area_compute(const measure_job *frame, area_outcome *outcome, drift_error *error) {
    flow *f = frame->flow;
    drift_options chosen = options_from_settings(frame->settings), *options = &chosen;
    area_job job = {f, options, options->engine, 1, frame, outcome};
    drift_area_result *r = &outcome->result;
    r->evaluations = 0;
    int former = flow_set_fineness(f, FINENESS_OF_AREA);
    drift_code code = compute(&job, error);
    flow_set_fineness(f, former);
    if (r->status == DRIFT_FAILED) r->area = r->area_error = r->mixing = r->mixing_error = NAN;
    outcome->mixing_status = judge(r->mixing, r->mixing_error, AREA_MIXING_SLACK * options->tolerance);
    return code;
}

static bool has_finer_field(flow *f, int fineness) {
    int former = flow_set_fineness(f, fineness);
    bool has = flow_has_finer_field(f, FINEST_FIT_FOR_PARTICLE);
    flow_set_fineness(f, former);
    return has;
}

static drift_code follow_one(flow *f, drift_engine engine, double tolerance, const path_request *request,
                             drift_node *node, trajectory *recording, drift_error *error) {
    path_result result;
    path_request own = *request;
    own.engine = (uint8_t)engine;
    TRY(recording ? path_record(f, &own, &result, recording, error) : paths_run(f, &own, 1, &result, error));
    *node = node_from_path(&result, tolerance, NAN);
    return DRIFT_OK;
}

/* For a drift that has missed its tolerance. */
static drift_code follow_again(flow *f, const drift_options *options, path_request request, drift_node *node,
                               trajectory *recording, drift_error *error) {
    while (node->status != DRIFT_DONE && has_finer_field(f, request.fineness)) {
        request.fineness++;
        TRY(follow_one(f, options->engine, options->tolerance, &request, node, recording, error));
    }
    if (node->status == DRIFT_DONE || options->engine != DRIFT_ENGINE_FAST || !flow_gains_from_mpfr(f))
        return DRIFT_OK;
    return follow_one(f, DRIFT_ENGINE_CVODE, options->tolerance, &request, node, recording, error);
}

drift_code area_follow(flow *f, const drift_options *options, const path_request *requests, size_t count,
                       drift_node *nodes, trajectory *recording, drift_error *error) {
    enum { BATCH = 128 };
    path_result results[BATCH];
    for (size_t first = 0; first < count; first += BATCH) {
        size_t size = count - first < BATCH ? count - first : BATCH;
        TRY(recording ? path_record(f, requests, results, recording, error)
                      : paths_run(f, requests + first, size, results, error));
        for (size_t i = first; i < first + size; i++) {
            nodes[i] = node_from_path(&results[i - first], options->tolerance, NAN);
            if (requests[i].integrand == INTEGRAND_SPEED_SQUARED)
                TRY(follow_again(f, options, requests[i], &nodes[i], recording, error));
        }
    }
    flow_set_fineness(f, FINENESS_OF_AREA);
    return DRIFT_OK;
}
