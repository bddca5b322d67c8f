/* The public functions for areas, dividing heights and profiles. */
#include "streamline/measure/area/area.h"
#include "base/limits.h"
#include "streamline/api/solver.h"
#include "streamline/measure/area/paper.h"

#include <stdlib.h>
#include <string.h>

static void free_outcome(void *outcome) {
    area_outcome_clear(outcome);
    free(outcome);
}

/* Of the solver's last drift_area. */
static const area_outcome *last_outcome(const drift_solver *solver) {
    static const area_outcome none = {0};
    return solver->kept ? solver->kept : &none;
}

drift_code drift_area(drift_solver *solver, drift_area_result *result, drift_error *error) {
    solver_call call;
    *result = (drift_area_result){.status = DRIFT_FAILED, .area = NAN};
    TRY(solver_check_family(solver, error));
    if (!solver->kept && !(solver->kept = calloc(1, sizeof(area_outcome)))) return NO_MEMORY(error);
    solver->free_kept = free_outcome;
    area_outcome *outcome = solver->kept;
    solver_call_begin(&call, solver, solver->input.default_engine);
    drift_code code = area_compute(&call.job, outcome, error);
    if (code) {
        outcome->result = *result;
        outcome->mixing_status = DRIFT_FAILED;
    }
    *result = outcome->result;
    return code;
}

drift_status drift_area_mixing_status(const drift_solver *solver) {
    return last_outcome(solver)->mixing_status;
}

double drift_area_gap_share(const drift_solver *solver) {
    return last_outcome(solver)->gap_share;
}

const drift_node *drift_area_nodes(const drift_solver *solver, size_t *count) {
    *count = (size_t)last_outcome(solver)->result.nodes;
    return last_outcome(solver)->nodes;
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
    const area_outcome *out = last_outcome(solver);
    drift_options options = solver_options(solver);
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
            requests[i].alone = true;
            if (requests[i].fineness < FINENESS_OF_PARTICLES) requests[i].fineness = FINENESS_OF_PARTICLES;
        }
        TRY(area_follow(solver_flow(solver), &options, requests, size, better, NULL, error));
        for (size_t i = 0; i < size; i++) polish(&out->nodes[first + i], &better[i], options.tolerance);
    }
    return DRIFT_OK;
}

drift_code drift_dividing_estimates(drift_solver *solver, double *heights, double *bound,
                                    drift_status *status, drift_error *error) {
    const flow *f = solver_flow(solver);
    TRY(flow_prepare(solver_flow(solver), solver_options(solver).engine, error));
    memcpy(heights, f->dividing_heights, (size_t)f->shape.count * sizeof *heights);
    *bound = f->facts.height_error;
    *status = flow_heights_status(f, solver_options(solver).tolerance);
    return DRIFT_OK;
}

drift_code drift_dividing_heights(drift_solver *solver, double *heights, drift_error *error) {
    double bound;
    drift_status status;
    TRY(drift_dividing_estimates(solver, heights, &bound, &status, error));
    if (status == DRIFT_DONE) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "the dividing heights are inexact, by up to %.1e: %s", bound,
                solver_flow(solver)->shortfall);
}

drift_code drift_profile(drift_solver *solver, const double *y_inf, size_t count, drift_node *nodes,
                         drift_error *error) {
    for (size_t i = 0; i < count; i++) TRY(check_coordinate("y_inf", y_inf[i], error));
    path_request *requests = calloc(count + 1, sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    drift_options options = solver_options(solver);
    bool as_paper = solver_options(solver).rule == DRIFT_RULE_PAPER;
    for (size_t i = 0; i < count; i++)
        requests[i] = (path_request){.start = START_HEIGHT,
                                     .engine = (uint8_t)options.engine,
                                     .alone = true,
                                     .integrand = as_paper ? INTEGRAND_U : INTEGRAND_SPEED_SQUARED,
                                     .fineness = FINENESS_OF_PARTICLES,
                                     .value = y_inf[i],
                                     .accuracy = as_paper ? PAPER_PATH_TOLERANCE
                                                          : solver_options(solver).tolerance * SINGLE_SHARE};
    drift_code code = area_follow(solver_flow(solver), &options, requests, count, nodes, NULL, error);
    free(requests);
    return code;
}
