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

/* The requests share their integrand, engine and fineness, and are overwritten. Each attempt is of those that
 * the earlier ones have left. With a recording there is only one. */
static drift_code follow(const measure_job *job, path_request *requests, size_t count, drift_node *nodes,
                         trajectory *recording, drift_error *error) {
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
            code = recording ? path_record(f, requests, results, recording, error)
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

drift_code drifts_at_heights(const measure_job *job, const double *y_inf, size_t count, drift_node *nodes,
                             drift_error *error) {
    TRY(check_coordinates("y_inf", y_inf, count, error));
    if (!count) return DRIFT_OK;
    path_request model = single_path(job, START_HEIGHT), *requests = calloc(count, sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    if (paper_rule_is_chosen(job)) {
        model.integrand = INTEGRAND_U;
        model.accuracy = PAPER_PATH_TOLERANCE;
    }
    for (size_t i = 0; i < count; i++) {
        requests[i] = model;
        requests[i].value = y_inf[i];
    }
    drift_code code = follow(job, requests, count, nodes, NULL, error);
    free(requests);
    return code;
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

drift_code drift_with_trajectory(const measure_job *job, path_start start, double value, drift_node *node,
                                 trajectory *recording, drift_error *error) {
    path_request request = single_path(job, start);
    request.value = value;
    if (job->progress) job->progress->requests.paths_asked++;
    TRY(follow(job, &request, 1, node, recording, error));
    if (job->progress) job->progress->requests.paths_done++;
    return recording->short_of_memory ? NO_MEMORY(error) : DRIFT_OK;
}
