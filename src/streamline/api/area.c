/* The public functions for areas, dividing heights and profiles. */
#include "streamline/measure/area/area.h"
#include "job/solver.h"
#include "base/limits.h"
#include "streamline/measure/area/paper.h"

#include <stdlib.h>
#include <string.h>

drift_code drift_area(drift_solver *solver, drift_area_result *result, drift_error *error) {
    drift_code code = area_compute(solver->flow, &solver->options, NULL, &solver->outcome, error);
    if (code) {
        solver->outcome.result = (drift_area_result){.status = DRIFT_FAILED, .area = NAN};
        solver->outcome.mixing_status = DRIFT_FAILED;
    }
    *result = solver->outcome.result;
    return code;
}

drift_status drift_area_mixing_status(const drift_solver *solver) {
    return solver->outcome.mixing_status;
}

double drift_area_gap_share(const drift_solver *solver) {
    return solver->outcome.gap_share;
}

const drift_node *drift_area_nodes(const drift_solver *solver, size_t *count) {
    *count = (size_t)solver->outcome.result.nodes;
    return solver->outcome.nodes;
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

drift_code drift_area_polish(drift_solver *solver, drift_error *error) {
    enum { BATCH = 128 };
    area_outcome *out = &solver->outcome;
    drift_options options = solver->options;
    options.engine = out->result.engine;
    size_t count =
        options.rule == DRIFT_RULE_PAPER ? 0 : (size_t)out->result.nodes; /* its paths are single ones */
    for (size_t first = 0; first < count; first += BATCH) {
        path_request requests[BATCH];
        drift_node better[BATCH];
        size_t size = count - first < BATCH ? count - first : BATCH;
        for (size_t i = 0; i < size; i++) {
            requests[i] = out->sources[first + i].request;
            requests[i].accuracy = options.tolerance * SINGLE_SHARE;
            if (requests[i].fineness < FINENESS_OF_PARTICLES) requests[i].fineness = FINENESS_OF_PARTICLES;
        }
        TRY(area_follow(solver->flow, &options, requests, size, better, NULL, error));
        for (size_t i = 0; i < size; i++) polish(&out->nodes[first + i], &better[i], options.tolerance);
    }
    return DRIFT_OK;
}

drift_code drift_dividing_estimates(drift_solver *solver, double *heights, double *bound,
                                    drift_status *status, drift_error *error) {
    const flow *f = solver->flow;
    TRY(flow_prepare(solver->flow, solver->options.engine, error));
    memcpy(heights, f->dividing_heights, (size_t)f->shape.count * sizeof *heights);
    *bound = f->facts.height_error;
    *status = flow_heights_status(f, solver->options.tolerance);
    return DRIFT_OK;
}

drift_code drift_dividing_heights(drift_solver *solver, double *heights, drift_error *error) {
    double bound;
    drift_status status;
    TRY(drift_dividing_estimates(solver, heights, &bound, &status, error));
    if (status == DRIFT_DONE) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "the dividing heights are inexact, by up to %.1e: %s", bound,
                solver->flow->shortfall);
}

drift_code drift_profile(drift_solver *solver, const double *y_inf, size_t count, drift_node *nodes,
                         drift_error *error) {
    for (size_t i = 0; i < count; i++) TRY(check_coordinate("y_inf", y_inf[i], error));
    path_request *requests = calloc(count + 1, sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    bool as_paper = solver->options.rule == DRIFT_RULE_PAPER;
    for (size_t i = 0; i < count; i++)
        requests[i] = (path_request){.start = START_HEIGHT,
                                     .integrand = as_paper ? INTEGRAND_U : INTEGRAND_SPEED_SQUARED,
                                     .fineness = FINENESS_OF_PARTICLES,
                                     .value = y_inf[i],
                                     .accuracy = as_paper ? PAPER_PATH_TOLERANCE
                                                          : solver->options.tolerance * SINGLE_SHARE};
    drift_code code = area_follow(solver->flow, &solver->options, requests, count, nodes, NULL, error);
    free(requests);
    return code;
}
