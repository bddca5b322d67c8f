/* The public functions that make solvers. */
#include "job/solver.h"

#include "streamline/options.h"
#include "streamline/flow/pair/pair_flow.h"
#include "streamline/flow/table/table_flow.h"

#include <stdlib.h>
#include <time.h>

drift_solver *solver_new(drift_code made, flow *f, const drift_options *options, drift_error *error) {
    drift_solver *solver = made ? NULL : calloc(1, sizeof *solver);
    if (!solver) {
        if (!made) error_set(error, DRIFT_ERROR_MEMORY, "out of memory");
        flow_free(f);
        return NULL;
    }
    solver->flow = f;
    solver->options = *options;
    solver->engine_was_auto = options->engine == DRIFT_ENGINE_AUTO;
    if (solver->engine_was_auto)
        solver->options.engine = f->shape.symmetry_order == 2 ? DRIFT_ENGINE_CVODE : DRIFT_ENGINE_FAST;
    return solver;
}

/* `placed` is how the placing of the pair ended. */
static drift_solver *pair_solver(drift_code placed, const pair *p, const drift_options *options,
                                 drift_error *error) {
    drift_options chosen = options ? *options : drift_options_default();
    flow *f = NULL;
    drift_code code = placed ? placed : options_check(&chosen, error);
    if (!code) code = pair_flow_new(p, chosen.model, chosen.digits, &f, error);
    return solver_new(code, f, &chosen, error);
}

drift_solver *drift_solver_pair(double dx, double dy, const drift_options *options, drift_error *error) {
    pair p;
    return pair_solver(pair_from_offsets(&p, dx, dy, error), &p, options, error);
}

drift_solver *drift_solver_polar(double separation, double angle, const drift_options *options,
                                 drift_error *error) {
    pair p;
    return pair_solver(pair_from_polar(&p, separation, angle, error), &p, options, error);
}

drift_solver *drift_solver_cylinders(const drift_cylinder *cylinders, size_t count,
                                     const drift_options *options, drift_error *error) {
    drift_options chosen = options ? *options : drift_options_default();
    flow *f = NULL;
    drift_code code = options_check(&chosen, error);
    if (!code) code = table_flow_new(cylinders, count, chosen.model, chosen.digits, &f, error);
    return solver_new(code, f, &chosen, error);
}

void drift_place_cylinders(const drift_cylinder *cylinders, size_t count, double dx, double dy,
                           double rotation, drift_cylinder *placed) {
    table_place(cylinders, count, dx, dy, rotation, placed);
}

void drift_solver_free(drift_solver *solver) {
    if (!solver) return;
    flow_free(solver->flow);
    area_outcome_clear(&solver->outcome);
    for (size_t k = 0; k < 2 * solver->setting_count; k++) free(solver->settings[k]);
    free((void *)solver->settings);
    free(solver->remarks);
    free(solver);
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Once it has said stop it is asked every time, since a computation may ask again on its way out. */
static bool ask_watcher(void *data) {
    drift_solver *solver = data;
    if (solver->watch_interval > 0 && seconds_now() < solver->next_watch) return false;
    bool stop = solver->watcher(solver->watcher_data, &solver->flow->progress) != 0;
    if (solver->watch_interval > 0 && !stop) solver->next_watch = seconds_now() + solver->watch_interval;
    return stop;
}

void drift_solver_watch_interval(drift_solver *solver, double seconds) {
    solver->watch_interval = seconds;
    solver->next_watch = seconds_now() + seconds;
}

void drift_solver_watch(drift_solver *solver, int (*watcher)(void *data, const drift_progress *progress),
                        void *data) {
    solver->watcher = watcher;
    solver->watcher_data = data;
    solver->watch = (watch){watcher ? ask_watcher : NULL, solver};
    solver->flow->watch = &solver->watch;
}

const drift_cylinder *drift_cylinders(const drift_solver *solver, size_t *count) {
    *count = (size_t)solver->flow->shape.count;
    return solver->flow->shape.cylinders;
}
