#include "streamline/measure/passage/distribution.h"

#include "streamline/margins.h"
#include "streamline/measure/passage/sampler.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/measure/retry.h"

#include <stdlib.h>

/* The first sampling has rules of FINE_POINTS and a coarseness of 1, down from FINE_TOLERANCE. Each power of
 * ten above that takes off some points and adds to the coarseness. These were chosen by trial, so that two
 * samplings are usually enough. They govern only the cost. */
#define FINE_TOLERANCE 1e-6
#define FINE_POINTS 20
#define POINTS_PER_DECADE 4
#define COARSENING_PER_DECADE 1.45
#define FEWEST_POINTS 8 /* which on the first panels are also enough to find the range of k */
/* With more than a few bodies each panel holds little of the fluid, and their errors average out. */
#define FEW_BODIES 4.0
#define MAX_SCHOOL_COARSENING 2
#define FIRST_EDDY_RESOLUTION 8
/* Each sampling is finer than the last by REFINEMENT, and is on other paths, which are MORE_ACCURATE. */
#define MORE_ACCURATE 2
#define FIRST_CUTOFF 48
#define CUTOFF_GROWTH 2
#define REFINEMENT 1.25
/* The parts of the tolerance that go to the paths, and to each panel that is left coarse. */
#define PATHS_SHARE 0.05
#define COARSE_SHARE 0.1
#define ALL_COARSE_SHARE 0.6 /* to all those panels, of which each side of a dividing height has one */
/* Of the paths. Beyond it the engines would take the same steps every time. */
#define LOOSEST_ACCURACY 4e-6

typedef struct {
    double distance, density;
    double tolerance; /* that is worked to */
    flow *flow;
    int first_points;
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
    sampler own = t->sampler;
    if (cutoff < FIRST_CUTOFF) { /* it is only looking for the range of k */
        own.how.coarseness = INFINITY;
        own.accuracy = LOOSEST_ACCURACY;
        own.points = FEWEST_POINTS;
    }
    return sample_fluid(&own, &t->panels, result, errors, error);
}

static bool refine(void *data) {
    plane_sampler *t = data;
    t->sampler.how.coarseness /= REFINEMENT;
    t->sampler.accuracy /= MORE_ACCURATE;
    t->sampler.eddy_resolution *= pow(REFINEMENT, 3);
    t->sampler.points =
        t->first_points + (t->sampler.points == t->first_points); /* the next rule, in turns */
    return true;
}

static plane_sampler first_sampler(const measure_job *job, double tolerance) {
    const settings *s = job->settings;
    plane_sampler t = {settings_number(s, "distance"), settings_number(s, "density"), tolerance,
                       .flow = job->flow};
    double decades = fmax(0, round(log10(tolerance / FINE_TOLERANCE)));
    double coarse_share = fmin(COARSE_SHARE, ALL_COARSE_SHARE / sqrt(2.0 * t.flow->shape.count));
    double of_school = fmin(fmax(pow(t.flow->shape.count / FEW_BODIES, 0.25), 1), MAX_SCHOOL_COARSENING);
    t.first_points = (int)fmax(FINE_POINTS - POINTS_PER_DECADE * decades, FEWEST_POINTS);
    t.sampler = (sampler){job,
                          {t.distance, .coarseness = of_school * pow(COARSENING_PER_DECADE, decades)},
                          .min_area = coarse_share * tolerance / t.density,
                          .points = t.first_points,
                          .eddy_resolution = FIRST_EDDY_RESOLUTION};
    return t;
}

/* In the field that is chosen. */
static drift_code try_once(const measure_job *job, distribution *result, drift_error *error) {
    double tolerance = quadrature_tolerance(settings_number(job->settings, "passage-tolerance"));
    plane_sampler t = first_sampler(job, tolerance);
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
