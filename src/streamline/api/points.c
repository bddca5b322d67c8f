/* The public functions for single points: their velocities, and the paths from them. */
#include "base/limits.h"
#include "streamline/api/solver.h"
#include "streamline/measure/trace.h"
#include "streamline/measure/velocity.h"

drift_code drift_check_point(const drift_solver *solver, double x, double y, drift_error *error) {
    TRY(solver_check_family(solver, error));
    return flow_check_point(solver->flow, x, y, error);
}

drift_code drift_check_start(const drift_solver *solver, double y0, drift_error *error) {
    TRY(solver_check_family(solver, error));
    return flow_check_start(solver->flow, y0, error);
}

static drift_path *trace(drift_solver *solver, path_start start, double value, drift_error *error) {
    solver_call call;
    drift_path *path = NULL;
    if (!streamline_call(&call, solver, error) && !trace_follow(&call.job, start, value, &path, error))
        return path;
    drift_path_free(path);
    return NULL;
}

drift_path *drift_trace(drift_solver *solver, double y0, drift_error *error) {
    return drift_check_start(solver, y0, error) ? NULL : trace(solver, START_Y0, y0, error);
}

drift_path *drift_trace_from(drift_solver *solver, double y_inf, drift_error *error) {
    return check_coordinate("y_inf", y_inf, error) ? NULL : trace(solver, START_HEIGHT, y_inf, error);
}

static drift_code too_few_digits(const flow *f, const velocity_sample *s, drift_error *error) {
    bool near_wall = s->digits < flow_velocity_digits(f, f->mp_fields[f->fineness]);
    return FAIL(error, DRIFT_ERROR_FAILED, "the velocity is right to only %d digits: %s", s->digits,
                near_wall ? "the point is too close to a wall, a corner or a vortex" : flow_shortfall(f));
}

drift_code drift_velocity(drift_solver *solver, double x, double y, double values[3], drift_error *error) {
    velocity_sample s;
    TRY(solver_check_family(solver, error));
    TRY(velocity_at_point(solver->flow, x, y, &s, NULL, error));
    for (int k = 0; k < 3; k++) values[k] = s.values[k];
    bool within = s.digits && exp2(-s.bits) <= settings_number(&solver->settings, "tolerance");
    return within ? DRIFT_OK : too_few_digits(solver->flow, &s, error);
}

drift_code drift_velocity_digits(drift_solver *solver, int *digits, drift_error *error) {
    mp_field *field;
    TRY(solver_check_family(solver, error));
    TRY(flow_velocity_field(solver->flow, &field, error));
    *digits = flow_velocity_digits(solver->flow, field);
    return DRIFT_OK;
}

drift_code drift_velocity_text(drift_solver *solver, double x, double y, char text[3][DRIFT_TEXT_SIZE],
                               drift_error *error) {
    velocity_sample s;
    TRY(solver_check_family(solver, error));
    TRY(velocity_at_point(solver->flow, x, y, &s, text, error));
    return s.digits ? DRIFT_OK : too_few_digits(solver->flow, &s, error);
}
