/* The public functions for passages of finite length. */
#include "job/suspension.h"
#include "streamline/api/solver.h"
#include "streamline/measure/passage/displacement.h"
#include "streamline/measure/passage/distribution.h"
#include "streamline/measure/passage/moments.h"

/* The default engine of passages is the fast one. A tolerance of 0 stands for the default. */
static drift_code passage_call(solver_call *call, drift_solver *solver, double tolerance,
                               drift_error *error) {
    if (tolerance == 0) tolerance = DEFAULT_MOMENT_TOLERANCE;
    solver_call_begin(call, solver, DRIFT_ENGINE_FAST);
    settings_settle(&call->settings, "passage-tolerance", tolerance);
    TRY(solver_check_family(solver, error));
    return key_check_number(key_named("tolerance"), tolerance, error);
}

drift_code drift_displacement(drift_solver *solver, const double *x, const double *y, size_t count,
                              double distance, drift_shift *shifts, drift_error *error) {
    solver_call call;
    TRY(passage_call(&call, solver, 0, error));
    return displacement_compute(&call.job, (particle_list){x, y, count, .distance = distance}, shifts, error);
}

drift_code drift_displacements(drift_solver *solver, const double *x, const double *y,
                               const double *distances, size_t count, drift_shift *shifts,
                               drift_error *error) {
    solver_call call;
    TRY(passage_call(&call, solver, 0, error));
    return displacement_compute(&call.job, (particle_list){x, y, count, .distances = distances}, shifts,
                                error);
}

drift_code drift_mixing(drift_solver *solver, const double *distances, size_t count, double tolerance,
                        drift_mixing_result *results, drift_error *error) {
    solver_call call;
    TRY(passage_call(&call, solver, tolerance, error));
    settings_lend_list(&call.settings, "distance", distances, count);
    TRY(mixing_check_distances(settings_list(&call.settings, "distance"), error));
    return moments_compute(&call.job, results, error);
}

drift_code drift_diffusivity(const drift_solver *solver, double mixing, double density, double *diffusivity,
                             int *is_dilute, drift_error *error) {
    TRY(solver_check_family(solver, error));
    formation bodies = flow_formation(solver_flow(solver));
    TRY(suspension_check(bodies, density, error));
    *diffusivity = suspension_diffusivity(bodies, density, mixing);
    if (is_dilute) *is_dilute = suspension_is_dilute(bodies, density);
    return DRIFT_OK;
}

drift_code drift_distribution(drift_solver *solver, double distance, double density, double tolerance,
                              const double *shifts, size_t count, double *pdf, double *bound,
                              drift_status *status, drift_error *error) {
    solver_call call;
    distribution found = {.pdf = pdf};
    TRY(passage_call(&call, solver, tolerance, error));
    settings_settle(&call.settings, "distance", distance);
    settings_settle(&call.settings, "density", density);
    settings_lend_list(&call.settings, "shift", shifts, count);
    TRY(distribution_compute(&call.job, &found, error));
    *bound = found.error;
    *status = found.status;
    return DRIFT_OK;
}
