#include "measure/area/area.h"

#include "measure/area/gauss.h"
#include "measure/area/paper.h"
#include "path/path.h"

/* Past many bodies, the estimates of a path's many steps can add up to a miss of the tolerance by less than
 * this factor. The area is then computed again, from paths that are twice this many times as accurate. */
#define NEAR_MISS 5

static drift_code attempt(const area_job *job, drift_error *error) {
    drift_area_result *r = &job->outcome->result;
    TRY(flow_prepare(job->flow, job->engine, error));
    *r = (drift_area_result){.engine = job->engine, .evaluations = r->evaluations};
    TRY(job->options->rule == DRIFT_RULE_PAPER ? paper_rule(job, error) : gauss_rule(job, error));
    if (job->flow->traits.mixing_diverges) {
        r->mixing = INFINITY;
        r->mixing_error = 0;
    }
    r->status = !isfinite(r->area)                                   ? DRIFT_FAILED
                : r->area_error <= job->options->tolerance * r->area ? DRIFT_DONE
                                                                     : DRIFT_INEXACT;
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

static drift_code run_here(void *data, flow *f, drift_engine engine, const path_request *requests,
                           size_t count, void *results, drift_error *error) {
    (void)data;
    return paths_run(f, engine, requests, count, results, error);
}

drift_code area_compute(flow *f, const drift_options *options, const runner *how, area_outcome *outcome,
                        drift_error *error) {
    static const runner here = {run_here, NULL};
    bool adaptive = options->rule == DRIFT_RULE_ADAPTIVE; /* the paper's rule is not expected to be done */
    area_job job = {f, options, options->engine, 1, how ? how : &here, outcome};
    drift_area_result *r = &outcome->result;
    r->evaluations = 0;
    TRY(attempt(&job, error));
    if (r->status == DRIFT_INEXACT && adaptive && r->area_error < NEAR_MISS * options->tolerance * r->area) {
        job.care = 2 * NEAR_MISS;
        TRY(attempt(&job, error));
        job.care = 1;
    }
    bool fell_short = r->status == DRIFT_FAILED || (r->status != DRIFT_DONE && adaptive);
    if (job.engine == DRIFT_ENGINE_FAST && fell_short && flow_gains_from_mpfr(f)) {
        job.engine = DRIFT_ENGINE_CVODE;
        TRY(attempt(&job, error));
    }
    check_by_darwin(f, options->tolerance, r);
    if (r->status == DRIFT_FAILED) r->area = r->area_error = r->mixing = r->mixing_error = NAN;
    return DRIFT_OK;
}

drift_code area_follow(flow *f, const drift_options *options, const path_request *requests, size_t count,
                       drift_node *nodes, track *recording, drift_error *error) {
    enum { BATCH = 128 };
    path_result results[BATCH];
    drift_engine engine = options->engine;
    for (size_t first = 0; first < count; first += BATCH) {
        size_t size = count - first < BATCH ? count - first : BATCH;
        TRY(paths_run_alone(f, engine, requests + first, size, results, recording, error));
        for (size_t i = 0; i < size; i++) {
            const path_request *request = &requests[first + i];
            drift_node *node = &nodes[first + i];
            *node = node_from_path(&results[i], options->tolerance, NAN);
            bool missed = node->status != DRIFT_DONE && request->integrand == INTEGRAND_SPEED_SQUARED;
            if (!missed || engine != DRIFT_ENGINE_FAST || !flow_gains_from_mpfr(f)) continue;
            if (recording) recording->count = 0;
            TRY(paths_run_alone(f, DRIFT_ENGINE_CVODE, request, 1, &results[i], recording, error));
            *node = node_from_path(&results[i], options->tolerance, NAN);
        }
    }
    return DRIFT_OK;
}
