/* The public function for many velocities. */
#include "base/limits.h"
#include "streamline/api/solver.h"
#include "streamline/path/simd/processor.h"

#define BATCH 240

typedef struct {
    const drift_solver *solver;
    const double_field *field;
    const kernel *kernel;
    double tolerance, roughness; /* of the field's error */
    size_t inexact;
} sampling;

/* A point inside a body is sampled far outside, and then forgotten. */
static void sample_batch(sampling *job, const double *x, const double *y, size_t count, double *u, double *v,
                         double *psi) {
    const flow *f = solver_flow(job->solver);
    const arrangement *a = &f->shape;
    frame_point points[BATCH];
    double_sample samples[BATCH];
    bool inside[BATCH];
    for (size_t i = 0; i < count; i++) {
        int wall;
        inside[i] = flow_locate(f, x[i], y[i], &wall) >= 0;
        points[i] = inside[i] ? (frame_point){2 * a->extent, 0} : arrangement_to_frame(a, CMPLX(x[i], y[i]));
    }
    job->kernel->sample_points(f, job->field, count, points, samples);
    for (size_t i = 0; i < count; i++) {
        cplx conjugate = inside[i] ? CMPLX(NAN, NAN) : multiply(samples[i].lab_velocity, a->turn);
        u[i] = creal(conjugate) + 0.0;
        v[i] = -cimag(conjugate) + 0.0;
        double y_inf = isnan(samples[i].height_in_gap) ? y[i] + samples[i].rise
                                                       : samples[i].height_in_gap + cimag(a->centre);
        if (psi) psi[i] = inside[i] ? NAN : -y_inf + 0.0;
        double error = job->roughness * double_field_velocity_error(job->field, a, points[i].w);
        job->inexact += !inside[i] && !(error <= job->tolerance && isfinite(u[i] + v[i]));
    }
}

drift_code drift_velocities(drift_solver *solver, const double *x, const double *y, size_t count, double *u,
                            double *v, double *psi, size_t *inexact, drift_error *error) {
    TRY(solver_check_family(solver, error));
    TRY(check_coordinates("x", x, count, error));
    TRY(check_coordinates("y", y, count, error));
    flow *f = solver_flow(solver);
    sampling job = {solver, .kernel = kernel_choose(),
                    .tolerance = settings_number(&solver->settings, "tolerance"), .roughness = 1};
    drift_code code = flow_choose(f, DRIFT_ENGINE_FAST, FINENESS_OF_PARTICLES, error);
    if (!code) code = flow_double_field(f, &job.field, error);
    if (!code && !flow_has_converged(f)) job.roughness = double_field_roughness(job.field);
    for (size_t i = 0; i < count && !code; i += BATCH) {
        sample_batch(&job, x + i, y + i, count - i < BATCH ? count - i : BATCH, u + i, v + i,
                     psi ? psi + i : NULL);
        if (watch_stop(f->watch)) code = STOPPED(error);
    }
    *inexact = job.inexact;
    return code;
}
