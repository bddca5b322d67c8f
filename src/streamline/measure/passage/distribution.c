#include "streamline/measure/passage/distribution.h"

#include "streamline/margins.h"
#include "streamline/measure/passage/sampler.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/measure/retry.h"

#include <stdlib.h>

/* Each sampling is finer than the last by REFINEMENT, and is on other paths, which are MORE_ACCURATE. */
#define FIRST_POINTS 20
#define MORE_POINTS 4
#define MORE_ACCURATE 2
#define FIRST_CUTOFF 48
#define CUTOFF_GROWTH 2
#define REFINEMENT 1.25
/* The parts of the tolerance that go to the paths, and to each panel that is left coarse. */
#define PATHS_SHARE 0.05
#define COARSE_SHARE 0.1
/* Of the paths. Beyond it the engines would take the same steps every time. */
#define LOOSEST_ACCURACY 4e-6

typedef struct {
    double distance, density;
    double tolerance; /* that is worked to */
    flow *flow;
    sampler sampler;
    plan panels;
} plane_sampler;

/* Lays the first panels for the largest k. Displacements as small as 1 / k count in full. */
static drift_code start_panels(void *data, double k, drift_error *error) {
    plane_sampler *t = data;
    const flow *f = t->flow;
    double L = t->distance, mu = flow_dipole(f);
    double outer_scale = fmin(fmax(2 * fmin(mu * k, sqrt(L * mu * k)), L), 1e8 * f->shape.extent);
    t->sampler.accuracy =
        fmin(fmax(PATHS_SHARE * t->tolerance / fmax(1, k * fmin(L, sqrt(mu))), 1e-12), LOOSEST_ACCURACY);
    return plan_make(
        &t->panels, f,
        (plan_needs){t->tolerance, flow_height_noise(f, t->flow->prepared_for), .outer_scale = outer_scale},
        error);
}

/* Far away the bodies are a dipole mu, which displaces fluid at a distance r by L mu / r^2, or by mu / r if
 * it passes. That sets the scales, and makes Gamma tend to pi L mu k. */
static double guess_wavenumber(void *data, double efolds) {
    const plane_sampler *t = data;
    double n = t->density, L = t->distance, mu = flow_dipole(t->flow);
    return efolds / (n * PI * L * mu) + sqrt(efolds / (n * L * mu * fmin(L, sqrt(mu))));
}

static drift_code sample(void *data, double cutoff, double largest_k, spectrum *result,
                         sampling_errors *errors, drift_error *error) {
    plane_sampler *t = data;
    t->sampler.how.cutoff = cutoff;
    t->sampler.how.largest_k = largest_k;
    return sample_fluid(&t->sampler, &t->panels, result, errors, error);
}

static bool refine(void *data) {
    plane_sampler *t = data;
    t->sampler.how.coarseness /= REFINEMENT;
    t->sampler.accuracy /= MORE_ACCURATE;
    t->sampler.points = t->sampler.points == FIRST_POINTS ? FIRST_POINTS + MORE_POINTS : FIRST_POINTS;
    return true;
}

/* In the field that is chosen. */
static drift_code try_once(const measure_job *job, distribution *result, drift_error *error) {
    const settings *s = job->settings;
    double tolerance = quadrature_tolerance(settings_number(s, "passage-tolerance"));
    plane_sampler t = {settings_number(s, "distance"), settings_number(s, "density"), tolerance,
                       .flow = job->flow};
    t.sampler = (sampler){job,
                          {t.distance, .coarseness = 1},
                          .min_area = COARSE_SHARE * tolerance / t.density,
                          .points = FIRST_POINTS};
    eddy_table *eddies = NULL;
    drift_code code = eddies_follow(job, tolerance, &eddies, error);
    if (!code) code = flow_prepare(job->flow, job_engine(job), error);
    t.sampler.eddies = eddies;
    fluid_sampler fluid = {2,  tolerance,        MARGIN_DISTRIBUTION, FIRST_CUTOFF, CUTOFF_GROWTH,
                           &t, guess_wavenumber, start_panels,        sample,       refine};
    if (!code) code = distribution_from_samples(job, &fluid, result, error);
    free(eddies);
    free(t.panels.panels);
    return code;
}

drift_code distribution_compute(const measure_job *job, distribution *result, drift_error *error) {
    /* Each attempt tightens its own paths, and CVODE would take hours. */
    static const retry_policy policy = {FINER_FIELD, 1, FINENESS_OF_PARTICLES, FINEST_FIT_FOR_PARTICLE};
    TRY(distribution_check(job->settings, flow_formation(job->flow), error));
    attempt a = attempt_first(job->flow, job_engine(job), &policy);
    do TRY(try_once(job, result, error));
    while (result->status != DRIFT_DONE && attempt_next(&a));
    return DRIFT_OK;
}
