#include "streamline/measure/drifts.h"

#include "base/limits.h"
#include "streamline/measure/area/paper.h"
#include "streamline/measure/retry.h"
#include "streamline/path/path.h"

#include <stdlib.h>

#define SINGLE_SHARE 0.1 /* of the tolerance, for a path whose error no sum will average out */

static path_request single_path(const measure_job *job, path_start start) {
    return (path_request){.start = (int32_t)start,
                          .fineness = FINENESS_OF_PARTICLES,
                          .engine = (uint8_t)job_engine(job),
                          .alone = true,
                          .accuracy = SINGLE_SHARE * job_tolerance(job)};
}

/* Request i is recorded in recordings[places[i]]. */
static drift_code record_paths(flow *f, const path_request *requests, size_t count, path_result *results,
                               trajectory *recordings, const size_t *places, drift_error *error) {
    trajectory *own = malloc(count * sizeof *own);
    if (!own) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) own[i] = recordings[places[i]];
    drift_code code = paths_record(f, requests, count, results, own, error);
    for (size_t i = 0; i < count; i++) {
        recordings[places[i]] = own[i];
        if (!code && own[i].short_of_memory) code = NO_MEMORY(error);
    }
    free(own);
    return code;
}

/* The requests share their integrand, engine and fineness, and are overwritten. Each attempt is of those that
 * the earlier ones have left. `recordings` may be NULL. */
static drift_code follow(const measure_job *job, path_request *requests, size_t count, drift_node *nodes,
                         trajectory *recordings, drift_error *error) {
    flow *f = job->flow;
    retry_policy policy = {requests->integrand == INTEGRAND_U ? NO_REMEDY : FINER_FIELD | MPFR_ENGINE, 1,
                           requests->fineness, FINEST_FIT_FOR_PARTICLE};
    attempt a = attempt_first(f, (drift_engine)requests->engine, &policy);
    double tolerance = job_tolerance(job);
    path_result *results = calloc(count, sizeof *results);
    size_t *places = calloc(count, sizeof *places); /* of each request's node */
    drift_code code = results && places ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i++) places[i] = i;
    for (bool again = !code; again; again = !code && count && attempt_next(&a)) {
        for (size_t i = 0; i < count; i++) {
            requests[i].engine = (uint8_t)a.engine;
            requests[i].fineness = (uint8_t)f->fineness;
        }
        code = flow_prepare(f, a.engine, error);
        if (!code)
            code = recordings ? record_paths(f, requests, count, results, recordings, places, error)
                              : ask_for_paths(job, requests, count, results, error);
        size_t left = 0;
        for (size_t i = 0; i < count && !code; i++) {
            nodes[places[i]] = node_from_path(&results[i], tolerance, NAN);
            if (nodes[places[i]].status == DRIFT_DONE) continue;
            requests[left] = requests[i];
            places[left++] = places[i];
        }
        count = left;
    }
    free(results);
    free(places);
    return code;
}

/* The requests are like the model, but for their values. */
static drift_code follow_from(const measure_job *job, path_request model, const double *values, size_t count,
                              drift_node *nodes, trajectory *recordings, drift_error *error) {
    if (!count) return DRIFT_OK;
    path_request *requests = calloc(count, sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        requests[i] = model;
        requests[i].value = values[i];
    }
    drift_code code = follow(job, requests, count, nodes, recordings, error);
    free(requests);
    return code;
}

drift_code drifts_at_heights(const measure_job *job, const double *y_inf, size_t count, drift_node *nodes,
                             drift_error *error) {
    TRY(check_coordinates("y_inf", y_inf, count, error));
    path_request model = single_path(job, START_HEIGHT);
    if (paper_rule_is_chosen(job)) {
        model.integrand = INTEGRAND_U;
        model.accuracy = PAPER_PATH_TOLERANCE;
    }
    return follow_from(job, model, y_inf, count, nodes, NULL, error);
}

/* A node keeps its drift if the better one shows that to be within the tolerance. */
static void polish(drift_node *node, const drift_node *better, double tolerance) {
    if (better->status == DRIFT_FAILED && node->status != DRIFT_FAILED) { /* its error stays unknown */
        node->status = DRIFT_INEXACT;
        node->xi_error = INFINITY;
        return;
    }
    double measured = fabs(node->xi - better->xi) + better->xi_error;
    bool within = measured <= tolerance * node->xi;
    node->status = within ? DRIFT_DONE : better->status;
    node->xi_error = within ? measured : better->xi_error;
    if (!within) node->xi = better->xi;
}

drift_code drifts_polish(const measure_job *job, const area_outcome *outcome, drift_error *error) {
    size_t count = (size_t)outcome->result.nodes;
    if (!count || paper_rule_is_chosen(job)) return DRIFT_OK; /* that rule's paths are single ones already */
    path_request *requests = calloc(count, sizeof *requests);
    drift_node *better = calloc(count, sizeof *better);
    drift_code code = requests && better ? DRIFT_OK : NO_MEMORY(error);
    double tolerance = job_tolerance(job);
    for (size_t i = 0; i < count && !code; i++) {
        requests[i] = outcome->sources[i].request;
        requests[i].alone = true;
        requests[i].accuracy = SINGLE_SHARE * tolerance;
        if (requests[i].fineness < FINENESS_OF_PARTICLES) requests[i].fineness = FINENESS_OF_PARTICLES;
    }
    if (!code) code = follow(job, requests, count, better, NULL, error);
    for (size_t i = 0; i < count && !code; i++) polish(&outcome->nodes[i], &better[i], tolerance);
    free(requests);
    free(better);
    return code;
}

drift_code drifts_with_trajectories(const measure_job *job, path_start start, const double *values,
                                    size_t count, drift_node *nodes, trajectory *recordings,
                                    drift_error *error) {
    return follow_from(job, single_path(job, start), values, count, nodes, recordings, error);
}
