/* The public functions for areas, dividing heights and profiles. */
#include "streamline/measure/area/area.h"
#include "streamline/api/solver.h"
#include "streamline/measure/drifts.h"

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
    TRY(streamline_call(&call, solver, error));
    if (!solver->kept && !(solver->kept = calloc(1, sizeof(area_outcome)))) return NO_MEMORY(error);
    solver->free_kept = free_outcome;
    area_outcome *outcome = solver->kept;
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

drift_code drift_area_polish(drift_solver *solver, drift_error *error) {
    solver_call call;
    TRY(streamline_call(&call, solver, error));
    return drifts_polish(&call.job, last_outcome(solver), error);
}

drift_code drift_dividing_estimates(drift_solver *solver, double *heights, double *bound,
                                    drift_status *status, drift_error *error) {
    solver_call call;
    TRY(streamline_call(&call, solver, error));
    flow *f = call.job.flow;
    TRY(flow_choose(f, job_engine(&call.job), FINENESS_OF_AREA, error));
    memcpy(heights, f->dividing_heights, (size_t)f->shape.count * sizeof *heights);
    *bound = f->facts.height_error;
    *status = flow_heights_status(f, job_tolerance(&call.job));
    return DRIFT_OK;
}

drift_code drift_dividing_heights(drift_solver *solver, double *heights, drift_error *error) {
    double bound;
    drift_status status;
    TRY(drift_dividing_estimates(solver, heights, &bound, &status, error));
    if (status == DRIFT_DONE) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "the dividing heights are inexact, by up to %.1e: %s", bound,
                flow_shortfall(solver_flow(solver)));
}

drift_code drift_profile(drift_solver *solver, const double *y_inf, size_t count, drift_node *nodes,
                         drift_error *error) {
    solver_call call;
    TRY(streamline_call(&call, solver, error));
    return drifts_at_heights(&call.job, y_inf, count, nodes, error);
}
