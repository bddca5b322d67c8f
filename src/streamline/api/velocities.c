/* The public function for many velocities. */
#include "base/limits.h"
#include "streamline/api/solver.h"
#include "streamline/path/simd/kernel.h"

#define BATCH 240

/* A point inside a body is sampled far outside, and then forgotten. Returns how many velocities may be out by
 * more than the tolerance. */
static size_t sample_batch(const flow *f, const double_field *field, double tolerance, const double *x,
                           const double *y, size_t count, double *u, double *v, double *psi) {
    double roughness = flow_has_converged(f) ? 1 : double_field_roughness(field);
    size_t inexact = 0;
    const arrangement *a = &f->shape;
    frame_point points[BATCH];
    double_sample samples[BATCH];
    bool inside[BATCH];
    for (size_t i = 0; i < count; i++) {
        int wall;
        inside[i] = flow_locate(f, x[i], y[i], &wall) >= 0;
        points[i] = inside[i] ? (frame_point){2 * a->extent, 0} : arrangement_to_frame(a, CMPLX(x[i], y[i]));
    }
    kernel_choose()->sample_points(f, field, count, points, samples);
    for (size_t i = 0; i < count; i++) {
        cplx conjugate = inside[i] ? CMPLX(NAN, NAN) : multiply(samples[i].lab_velocity, a->turn);
        u[i] = creal(conjugate) + 0.0;
        v[i] = -cimag(conjugate) + 0.0;
        double y_inf = isnan(samples[i].height_in_gap) ? y[i] + samples[i].rise
                                                       : samples[i].height_in_gap + cimag(a->centre);
        if (psi) psi[i] = inside[i] ? NAN : -y_inf + 0.0;
        double error = roughness * double_field_velocity_error(field, a, points[i].w);
        inexact += !inside[i] && !(error <= tolerance && isfinite(u[i] + v[i]));
    }
    return inexact;
}

drift_code drift_velocities(drift_solver *solver, const double *x, const double *y, size_t count, double *u,
                            double *v, double *psi, size_t *inexact, drift_error *error) {
    TRY(solver_check_family(solver, error));
    TRY(check_coordinates("x", x, count, error));
    TRY(check_coordinates("y", y, count, error));
    flow *f = solver->flow;
    const double_field *field;
    double tolerance = settings_number(&solver->settings, "tolerance");
    *inexact = 0;
    TRY(flow_choose(f, DRIFT_ENGINE_FAST, FINENESS_OF_PARTICLES, error));
    TRY(flow_double_field(f, &field, error));
    for (size_t i = 0; i < count; i += BATCH) {
        if (watch_stop(f->watch)) return STOPPED(error);
        *inexact += sample_batch(f, field, tolerance, x + i, y + i, count - i < BATCH ? count - i : BATCH,
                                 u + i, v + i, psi ? psi + i : NULL);
    }
    return DRIFT_OK;
}
