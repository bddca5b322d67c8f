#include "streamline/measure/passage/distribution.h"

#include "base/limits.h"
#include "streamline/margins.h"
#include "streamline/measure/passage/sampler.h"
#include "streamline/measure/passage/suspension.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/measure/retry.h"

#include <stdlib.h>

/* The characteristic function is found again and again, until it changes by less than the tolerance. Each
 * time the cutoff is doubled, and the samples are finer by REFINEMENT and are on other paths, which are
 * MORE_ACCURATE. So that change measures the error of all those. */
#define FIRST_POINTS 20
#define MORE_POINTS 4
#define MORE_ACCURATE 2
#define SURVEY_CUTOFF 12 /* for finding the range of k */
#define FIRST_CUTOFF 48
#define MAX_CUTOFF 1600
#define REFINEMENT 1.25

#define SPARE_EFOLDS 5 /* the integral ends where exp(-n Gamma) is so far below the tolerance */
/* The density is taken as 0 beyond DEVIATIONS standard deviations plus KICKS times the largest single
 * displacement. */
#define DEVIATIONS 12
#define KICKS 3
#define MAX_WAVENUMBERS 4000000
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
    double largest_k, reach; /* the density is 0 beyond that shift */
    /* exp(-n Gamma) at the multiples of pi / reach. The trapezoid rule over these is exact but for the
     * density's images 2 reach away. */
    double *characteristic;
    size_t count;
    sampling_errors errors;
} transform;

static drift_code check(const measure_job *job, drift_error *error) {
    double distance = settings_number(job->settings, "distance"),
           density = settings_number(job->settings, "density");
    number_list shifts = settings_list(job->settings, "shift");
    TRY(suspension_check(job->flow, density, error));
    if (density == 0 || distance == 0)
        return BAD_INPUT(error, "with %s = 0 no tracer moves, so its shift is 0 and has no density",
                         density == 0 ? "density" : "distance");
    if (isinf(distance))
        return BAD_INPUT(error,
                         "distance = inf spreads a tracer without end; drift mixing gives its diffusivity");
    if (distance < 0) return BAD_INPUT(error, "distance = %s is negative", number_show(distance).text);
    TRY(check_coordinate("distance", distance, error));
    return check_coordinates("shift", shifts.values, shifts.count, error);
}

static drift_code find_spectrum(transform *t, spectrum *s, double cutoff, double smallest_k,
                                drift_error *error) {
    t->sampler.how.cutoff = cutoff;
    t->sampler.how.largest_k = t->largest_k;
    TRY(sample_fluid(&t->sampler, &t->panels, s, &t->errors, error));
    return spectrum_transform(s, smallest_k, t->flow->watch, error);
}

/* Lays the first panels for the largest k. Displacements as small as 1 / k count in full. */
static drift_code start_panels(transform *t, drift_error *error) {
    const flow *f = t->flow;
    double L = t->distance, mu = flow_dipole(f), k = t->largest_k;
    double outer_scale = fmin(fmax(2 * fmin(mu * k, sqrt(L * mu * k)), L), 1e8 * f->shape.extent);
    t->sampler.accuracy =
        fmin(fmax(PATHS_SHARE * t->tolerance / fmax(1, k * fmin(L, sqrt(mu))), 1e-12), LOOSEST_ACCURACY);
    return plan_make(
        &t->panels, f,
        (plan_needs){t->tolerance, flow_height_noise(f, t->flow->prepared_for), .outer_scale = outer_scale},
        error);
}

/* Finds the largest k that counts, and the reach, from coarse samples. Far away the bodies are a dipole mu,
 * which displaces fluid at a distance r by L mu / r^2, or by mu / r if it passes. That sets the scales, and
 * makes Gamma tend to pi L mu k. */
static drift_code survey(transform *t, drift_error *error) {
    double n = t->density, L = t->distance, mu = flow_dipole(t->flow);
    double efolds = SPARE_EFOLDS - log(t->tolerance), reached = 0;
    t->largest_k = efolds / (n * PI * L * mu) + sqrt(efolds / (n * L * mu * fmin(L, sqrt(mu))));
    while (reached < efolds && !isnan(t->errors.of_paths)) {
        spectrum s = {0};
        if (reached > 0) t->largest_k *= 1.1 * efolds / reached;
        drift_code code = start_panels(t, error);
        if (!code) code = find_spectrum(t, &s, SURVEY_CUTOFF, t->largest_k / 100, error);
        if (!code) {
            reached = n * spectrum_gamma(&s, t->largest_k);
            for (int i = 0; i < 40 && n * spectrum_gamma(&s, t->largest_k / 1.1) > efolds; i++)
                t->largest_k /= 1.1;
            t->reach =
                DEVIATIONS * sqrt(n * s.sums->second_moment / 2) + KICKS * sqrt(s.sums->largest_squared);
        }
        spectrum_clear(&s);
        TRY(code);
        if (!(reached > 0)) t->errors.of_paths = NAN;
    }
    double count = t->largest_k * t->reach / PI + 2;
    if (count > MAX_WAVENUMBERS && !isnan(t->errors.of_paths))
        return BAD_INPUT(error,
                         "at density = %g and distance = %g the distribution is too sharp to compute: its "
                         "peak is %.1e wide, "
                         "and its tails reach %.2g",
                         n, L, 1 / t->largest_k * efolds, t->reach);
    t->count = isnan(t->errors.of_paths) ? 1 : (size_t)count;
    t->characteristic = calloc(t->count, sizeof *t->characteristic);
    return t->characteristic ? DRIFT_OK : NO_MEMORY(error);
}

/* Sums over the wavenumbers, which are densities times the reach. */
typedef struct {
    double peak;   /* of the characteristic function, which gives the density at 0 */
    double change; /* of its changes, which bounds that of any density */
    double beyond; /* of its values beyond the largest k */
} sums;

/* Gamma grows like k far out, and at least like its root. So if n Gamma is E at the largest k, which is K,
 * what is left of the integral of exp(-n Gamma) is below 2 K exp(-E) (1 + E) / E^2. */
static double integral_beyond(const transform *t, const spectrum *s) {
    double efolds = t->density * spectrum_gamma(s, t->largest_k);
    return 2 * t->largest_k * exp(-efolds) * (1 + efolds) / (efolds * efolds);
}

/* Replaces the characteristic function. */
static drift_code refine(transform *t, double cutoff, sums *found, drift_error *error) {
    spectrum s = {0};
    double step = PI / t->reach;
    drift_code code = find_spectrum(t, &s, cutoff, step, error);
    t->characteristic[0] = 0.5; /* with the trapezoid's weight */
    *found = (sums){.peak = 0.5, .beyond = code ? 0 : integral_beyond(t, &s) / step};
    for (size_t j = 1; j < t->count && !code; j++) {
        double k = (double)j * step, value = k > t->largest_k ? 0 : exp(-t->density * spectrum_gamma(&s, k));
        found->change += fabs(value - t->characteristic[j]);
        found->peak += t->characteristic[j] = value;
    }
    spectrum_clear(&s);
    return code;
}

static double density_at(const transform *t, double shift) {
    enum { RUN = 256 }; /* of terms whose phases follow from the first one's */
    if (fabs(shift) >= t->reach) return 0;
    double angle = PI * shift / t->reach, sum = 0;
    cplx turn = cexp(I * angle), phase = 1;
    for (size_t j = 0; j < t->count; j++, phase = multiply(phase, turn)) {
        if (j % RUN == 0) phase = cexp(I * angle * (double)j);
        sum += t->characteristic[j] * creal(phase);
    }
    return fmax(sum / t->reach, 0);
}

/* A relative error in the displacements is one in the width of the peak, and so in its height. Where fluid is
 * sampled too coarsely, J0 may be out by about 1. The density's images add what it is beyond the reach, which
 * is less than it is at the reach. */
static double error_bound(const transform *t, const sums *found) {
    double relative = t->errors.of_paths + t->density * t->errors.coarse_area;
    return (MARGIN_DISTRIBUTION * found->change + found->beyond + relative * found->peak) / t->reach +
           density_at(t, nextafter(t->reach, 0));
}

static drift_code compute(transform *t, const settings *s, distribution *result, drift_error *error) {
    TRY(survey(t, error));
    sums found = {.peak = 1, .change = INFINITY};
    for (int cutoff = FIRST_CUTOFF; cutoff < MAX_CUTOFF && !isnan(t->errors.of_paths); cutoff *= 2) {
        TRY(refine(t, cutoff, &found, error));
        if (MARGIN_DISTRIBUTION * found.change <= t->tolerance * found.peak / 2 || isinf(t->errors.of_paths))
            break;
        t->sampler.how.coarseness /= REFINEMENT;
        t->sampler.accuracy /= MORE_ACCURATE;
        t->sampler.points = t->sampler.points == FIRST_POINTS ? FIRST_POINTS + MORE_POINTS : FIRST_POINTS;
    }
    result->error = error_bound(t, &found);
    bool within = result->error <= settings_number(s, "passage-tolerance") * found.peak / t->reach;
    result->status = isnan(result->error) ? DRIFT_FAILED : within ? DRIFT_DONE : DRIFT_INEXACT;
    number_list shifts = settings_list(s, "shift");
    for (size_t i = 0; i < shifts.count; i++) {
        if (watch_stop(t->flow->watch)) return STOPPED(error);
        result->pdf[i] = isnan(result->error) ? NAN : density_at(t, shifts.values[i]);
    }
    return DRIFT_OK;
}

/* In the field that is chosen. */
static drift_code try_once(const measure_job *job, distribution *result, drift_error *error) {
    const settings *s = job->settings;
    double tolerance = quadrature_tolerance(settings_number(s, "passage-tolerance"));
    transform t = {settings_number(s, "distance"), settings_number(s, "density"), tolerance,
                   .flow = job->flow};
    t.sampler = (sampler){job,
                          {t.distance, .coarseness = 1},
                          .min_area = COARSE_SHARE * tolerance / t.density,
                          .points = FIRST_POINTS};
    eddy_table *eddies = NULL;
    drift_code code = eddies_follow(job, tolerance, &eddies, error);
    if (!code) code = flow_prepare(job->flow, job_engine(job), error);
    t.sampler.eddies = eddies;
    if (!code) code = compute(&t, s, result, error);
    free(eddies);
    free(t.panels.panels);
    free(t.characteristic);
    return code;
}

drift_code distribution_compute(const measure_job *job, distribution *result, drift_error *error) {
    /* Each attempt tightens its own paths, and CVODE would take hours. */
    static const retry_policy policy = {FINER_FIELD, 1, FINENESS_OF_PARTICLES, FINEST_FIT_FOR_PARTICLE};
    TRY(check(job, error));
    attempt a = attempt_first(job->flow, job_engine(job), &policy);
    do TRY(try_once(job, result, error));
    while (result->status != DRIFT_DONE && attempt_next(&a));
    return DRIFT_OK;
}
