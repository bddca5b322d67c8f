/* The public functions for passages of finite length. */
#include "input/keys.h"
#include "streamline/api/solver.h"
#include "streamline/measure/passage/displacement.h"
#include "streamline/measure/passage/distribution.h"
#include "streamline/measure/passage/moments.h"
#include "streamline/measure/passage/suspension.h"

static drift_code settle_tolerance(double *tolerance, drift_error *error) {
    if (*tolerance == 0) *tolerance = DEFAULT_MOMENT_TOLERANCE;
    return key_check_number(key_named("tolerance"), *tolerance, error);
}

drift_code drift_displacement(drift_solver *solver, const double *x, const double *y, size_t count,
                              double distance, drift_shift *shifts, drift_error *error) {
    solver_call call;
    TRY(passage_call(&call, solver, error));
    return displacement_compute(&call.job, x, y, count, distance, shifts, error);
}

drift_code drift_mixing(drift_solver *solver, const double *distances, size_t count, double tolerance,
                        drift_mixing_result *results, drift_error *error) {
    TRY(settle_tolerance(&tolerance, error));

    solver_call call;
    TRY(passage_call(&call, solver, error));
    settings_lend_list(&call.settings, "distance", distances, count);
    settings_settle(&call.settings, "passage-tolerance", tolerance);
    TRY(moments_check(settings_list(&call.settings, "distance"), error));
    return moments_compute(&call.job, results, error);
}

drift_code drift_diffusivity(const drift_solver *solver, double mixing, double density, double *diffusivity,
                             int *is_dilute, drift_error *error) {
    TRY(solver_check_family(solver, error));
    TRY(suspension_check(solver_flow(solver), density, error));
    *diffusivity = suspension_diffusivity(density, mixing);
    if (is_dilute) *is_dilute = suspension_is_dilute(solver_flow(solver), density);
    return DRIFT_OK;
}

drift_code drift_distribution(drift_solver *solver, double distance, double density, double tolerance,
                              const double *shifts, size_t count, double *pdf, double *bound,
                              drift_status *status, drift_error *error) {
    TRY(settle_tolerance(&tolerance, error));
    distribution_wanted wanted = {distance, density, tolerance, shifts, count};
    solver_call call;
    TRY(passage_call(&call, solver, error));
    return distribution_compute(&call.job, &wanted, pdf, bound, status, error);
}
