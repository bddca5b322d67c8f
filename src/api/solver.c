/* The public functions for solvers, areas and profiles. */
#include "api/solver.h"

#include <stdlib.h>
#include <string.h>

const char *drift_version(void) {
    return DRIFT_VERSION;
}

const char *drift_instruction_set(void) {
    return fast_instruction_set();
}

const char *drift_status_name(drift_status status) {
    static const char *const names[] = {"pending", "done", "overlap", "inexact", "failed"};
    return (size_t)status < COUNT(names) ? names[status] : "unknown";
}

drift_options drift_options_default(void) {
    return (drift_options){
        .digits = 25, .tolerance = 1e-10, .paper_eta = 1e-8, .paper_reach = 200, .paper_step = 0.01};
}

drift_engine solver_usual_engine(bool unit_pair) {
    return unit_pair ? DRIFT_ENGINE_CVODE : DRIFT_ENGINE_FAST;
}

/* `made` is how the making of the arrangement ended. */
static drift_solver *solver_new(drift_code made, arrangement *shape, const drift_options *options,
                                drift_error *error) {
    if (made) return NULL;
    drift_options chosen = options ? *options : drift_options_default();
    drift_solver *solver = calloc(1, sizeof *solver);
    if (solver ? area_check_options(&chosen, error) : NO_MEMORY(error)) {
        arrangement_clear(shape);
    } else if (!flow_init(&solver->flow, shape, chosen.model, chosen.digits, error)) {
        if (chosen.engine == DRIFT_ENGINE_AUTO)
            chosen.engine = solver_usual_engine(solver->flow.shape.is_pair);
        solver->options = chosen;
        return solver;
    }
    free(solver);
    return NULL;
}

drift_solver *drift_solver_pair(double dx, double dy, const drift_options *options, drift_error *error) {
    arrangement shape;
    return solver_new(arrangement_pair(&shape, dx, dy, error), &shape, options, error);
}

drift_solver *drift_solver_polar(double separation, double angle, const drift_options *options,
                                 drift_error *error) {
    arrangement shape;
    return solver_new(arrangement_polar(&shape, separation, angle, error), &shape, options, error);
}

drift_solver *drift_solver_cylinders(const drift_cylinder *c, size_t count, const drift_options *options,
                                     drift_error *error) {
    if (options && options->model == DRIFT_MODEL_ELLIPTIC && c && count == 2 && c[0].radius == 1 &&
        c[1].radius == 1)
        for (int first = 0; first < 2; first++)
            if (c[first].x == 0 && c[first].y == 0)
                return drift_solver_pair(-c[1 - first].x, c[1 - first].y, options, error);
    arrangement shape;
    return solver_new(arrangement_table(&shape, c, count, error), &shape, options, error);
}

void solver_stretch(const drift_cylinder *table, size_t count, const double by[2],
                    drift_cylinder *stretched) {
    for (size_t k = 0; k < count; k++)
        stretched[k] = (drift_cylinder){table[k].x * by[0], table[k].y * by[1], table[k].radius};
}

drift_solver *solver_at(bool polar, const double at[2], const drift_cylinder *table, size_t count,
                        const drift_options *options, drift_error *error) {
    if (!count) return (polar ? drift_solver_polar : drift_solver_pair)(at[0], at[1], options, error);
    drift_cylinder stretched[DRIFT_MAX_CYLINDERS];
    solver_stretch(table, count, at, stretched);
    return drift_solver_cylinders(stretched, count, options, error);
}

void drift_solver_free(drift_solver *solver) {
    if (!solver) return;
    flow_clear(&solver->flow);
    area_outcome_clear(&solver->outcome);
    free(solver);
}

static bool ask_watcher(void *data) {
    const drift_solver *solver = data;
    return solver->watcher(solver->watcher_data, &solver->flow.progress) != 0;
}

void drift_solver_watch(drift_solver *solver, int (*watcher)(void *data, const drift_progress *progress),
                        void *data) {
    solver->watcher = watcher;
    solver->watcher_data = data;
    solver->watch = (watch){watcher ? ask_watcher : NULL, solver};
    solver->flow.watch = &solver->watch;
}

const drift_cylinder *drift_cylinders(const drift_solver *solver, size_t *count) {
    *count = (size_t)solver->flow.shape.count;
    return solver->flow.shape.cylinders;
}

drift_code drift_area(drift_solver *solver, drift_area_result *result, drift_error *error) {
    drift_code code = area_compute(&solver->flow, &solver->options, NULL, &solver->outcome, error);
    if (code) solver->outcome.result = (drift_area_result){.status = DRIFT_FAILED, .area = NAN};
    *result = solver->outcome.result;
    return code;
}

const drift_node *drift_area_nodes(const drift_solver *solver, size_t *count) {
    *count = (size_t)solver->outcome.result.nodes;
    return solver->outcome.nodes;
}

drift_code drift_area_polish(drift_solver *solver, drift_error *error) {
    area_outcome *out = &solver->outcome;
    for (long i = 0; i < out->result.nodes && out->result.engine == DRIFT_ENGINE_FAST; i++) {
        drift_node better, *node = &out->nodes[i];
        if (node->status == DRIFT_DONE) continue;
        TRY(area_follow(&solver->flow, &solver->options, &out->sources[i].request, 1, &better, NULL, error));
        node->status = better.status;
        node->xi = better.xi;
        node->xi_error = better.xi_error;
    }
    return DRIFT_OK;
}

drift_code drift_dividing_estimates(drift_solver *solver, double *heights, double *bound,
                                    drift_status *status, drift_error *error) {
    const flow *f = &solver->flow;
    TRY(flow_prepare(&solver->flow, solver->options.engine, error));
    memcpy(heights, f->dividing, (size_t)f->shape.count * sizeof *heights);
    *bound = f->facts.height_error;
    bool within = *bound <= solver->options.tolerance * f->shape.smallest_radius;
    *status = within || flow_has_converged(f) ? DRIFT_DONE : DRIFT_INEXACT;
    return DRIFT_OK;
}

drift_code drift_dividing_heights(drift_solver *solver, double *heights, drift_error *error) {
    double bound;
    drift_status status;
    TRY(drift_dividing_estimates(solver, heights, &bound, &status, error));
    if (status == DRIFT_DONE) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED,
                "the dividing heights are inexact, by up to %.1e: a gap is too narrow for the longest series",
                bound);
}

drift_code solver_check_coordinate(const char *name, double value, drift_error *error) {
    if (fabs(value) <= LARGEST_HEIGHT) return DRIFT_OK;
    return BAD_INPUT(error, "%s = %s is not a finite number of size at most %g", name,
                     number_show(value).text, LARGEST_HEIGHT);
}

drift_code drift_profile(drift_solver *solver, const double *y_inf, size_t count, drift_node *nodes,
                         drift_error *error) {
    for (size_t i = 0; i < count; i++) TRY(solver_check_coordinate("y_inf", y_inf[i], error));
    path_request *requests = calloc(count + 1, sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    bool literal = solver->options.rule == DRIFT_RULE_PAPER;
    for (size_t i = 0; i < count; i++)
        requests[i] = (path_request){.start = START_HEIGHT,
                                     .literal = literal,
                                     .value = y_inf[i],
                                     .accuracy = literal ? PAPER_PATH_TOLERANCE
                                                         : solver->options.tolerance * SINGLE_SHARE};
    drift_code code = area_follow(&solver->flow, &solver->options, requests, count, nodes, NULL, error);
    free(requests);
    return code;
}
