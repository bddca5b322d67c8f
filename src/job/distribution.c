#include "job/distribution.h"

#include "base/limits.h"

#include <stdlib.h>

/* The characteristic function is found again and again, until it changes by less than the tolerance. Each
 * time the cutoff is raised, and the samples are finer and are on other, more accurate paths. So that change
 * measures the error of all those. */
#define SURVEY_CUTOFF 12 /* for finding the range of k */
#define MAX_SAMPLINGS 6

#define SPARE_EFOLDS 5 /* the integral ends where exp(-n Gamma) is so far below the tolerance */
/* That end ripples as much in the tails as at the peak, whereas coarse samples only move some probability to
 * a shift nearby. So in the plane, where a larger k is cheap, it is never put before that of this tolerance.
 */
#define LOWEST_TAIL_IN_PLANE 1e-6
/* The density is taken as 0 beyond DEVIATIONS standard deviations plus KICKS times the largest single
 * displacement. */
#define DEVIATIONS 12
#define KICKS 3
#define MAX_WAVENUMBERS 4000000

typedef struct {
    double distance, density;
    const fluid_sampler *fluid;
    const watch *watch;
    double largest_k, reach; /* the density is 0 beyond that shift */
    /* exp(-n Gamma) at the multiples of pi / reach. The trapezoid rule over these is exact but for the
     * density's images 2 reach away. */
    double *characteristic;
    size_t count;
    sampling_errors errors;
} transform;

drift_code distribution_check(const settings *s, formation bodies, drift_error *error) {
    double distance = settings_number(s, "distance"), density = settings_number(s, "density");
    number_list shifts = settings_list(s, "shift");
    TRY(suspension_check(bodies, density, error));
    if (density == 0 || distance == 0)
        return BAD_INPUT(error, "with %s = 0 no tracer moves, so its shift is 0 and has no density",
                         density == 0 ? "density" : "distance");
    if (isinf(distance))
        return BAD_INPUT(error, "distance = inf spreads a tracer without end; in a potential flow, drift "
                                "mixing gives its diffusivity");
    if (distance < 0) return BAD_INPUT(error, "distance = %s is negative", number_show(distance).text);
    TRY(check_coordinate("distance", distance, error));
    return check_coordinates("shift", shifts.values, shifts.count, error);
}

static drift_code find_spectrum(transform *t, spectrum *s, double cutoff, double smallest_k,
                                drift_error *error) {
    TRY(t->fluid->sample(t->fluid->data, cutoff, t->largest_k, s, &t->errors, error));
    return spectrum_transform(s, t->fluid->dimensions, smallest_k, t->watch, error);
}

/* Finds the largest k that counts, and the reach, from coarse samples. */
static drift_code survey(transform *t, drift_error *error) {
    double level = fmin(t->fluid->tolerance, t->fluid->dimensions == 2 ? LOWEST_TAIL_IN_PLANE : 1);
    double n = t->density, L = t->distance, efolds = SPARE_EFOLDS - log(level), reached = 0;
    t->largest_k = t->fluid->guess_wavenumber(t->fluid->data, efolds);
    while (reached < efolds && !isnan(t->errors.of_paths)) {
        spectrum s = {0};
        if (reached > 0) t->largest_k *= 1.1 * efolds / reached;
        drift_code code = t->fluid->plan(t->fluid->data, t->largest_k, error);
        if (!code) code = find_spectrum(t, &s, SURVEY_CUTOFF, t->largest_k / 100, error);
        if (!code) {
            reached = n * spectrum_gamma(&s, t->largest_k);
            for (int i = 0; i < 40 && n * spectrum_gamma(&s, t->largest_k / 1.1) > efolds; i++)
                t->largest_k /= 1.1;
            t->reach = DEVIATIONS * sqrt(n * s.sums->second_moment / t->fluid->dimensions) +
                       KICKS * sqrt(s.sums->largest_squared);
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
    return (t->fluid->margin * found->change + found->beyond + relative * found->peak) / t->reach +
           density_at(t, nextafter(t->reach, 0));
}

static drift_code compute(transform *t, const settings *s, distribution *result, drift_error *error) {
    TRY(survey(t, error));
    sums found = {.peak = 1, .change = INFINITY};
    for (int k = 0; k < MAX_SAMPLINGS && !isnan(t->errors.of_paths); k++) {
        TRY(refine(t, t->fluid->first_cutoff * pow(t->fluid->cutoff_growth, k), &found, error));
        if (t->fluid->margin * found.change <= t->fluid->tolerance * found.peak / 2 ||
            isinf(t->errors.of_paths))
            break;
        if (!t->fluid->refine(t->fluid->data)) break;
    }
    result->error = error_bound(t, &found);
    bool within = result->error <= settings_number(s, "passage-tolerance") * found.peak / t->reach;
    result->status = isnan(result->error) ? DRIFT_FAILED : within ? DRIFT_DONE : DRIFT_INEXACT;
    number_list shifts = settings_list(s, "shift");
    for (size_t i = 0; i < shifts.count; i++) {
        if (watch_stop(t->watch)) return STOPPED(error);
        result->pdf[i] = isnan(result->error) ? NAN : density_at(t, shifts.values[i]);
    }
    return DRIFT_OK;
}

drift_code distribution_from_samples(const measure_job *job, const fluid_sampler *fluid, distribution *result,
                                     drift_error *error) {
    const settings *s = job->settings;
    transform t = {settings_number(s, "distance"), settings_number(s, "density"), fluid, .watch = job->watch};
    drift_code code = compute(&t, s, result, error);
    free(t.characteristic);
    return code;
}

/* ---- The measurement */

const output distribution_outputs[] = {
    {"shift", PRINTED, "of a tracer, along any one direction", .extent = PER_ITEM, .quantity = IS_LENGTH},
    {"pdf", PRINTED, "probability density of a tracer's shift", .extent = PER_ITEM,
     .quantity = IS_PER_LENGTH},
    {"status", PRINTED, "of all the rows", OUTPUT_STATUS, .extent = PER_ITEM},
    {"pdf_error", PRINTED, "the most by which any pdf may be out", .extent = PER_ITEM, .needs = "dimensions",
     .quantity = IS_PER_LENGTH},
    {0}};

drift_code distribution_check_settings(const settings *s, drift_error *error) {
    static const char *const needed[] = {"distance", "density", "shift"};
    for (size_t k = 0; k < COUNT(needed); k++)
        if (!settings_given(s, needed[k]))
            return BAD_INPUT(error, "distribution needs --%s, as in: " DISTRIBUTION_EXAMPLE, needed[k]);
    if (settings_list(s, "distance").count == 1) return DRIFT_OK;
    error_set(error, DRIFT_ERROR_INPUT,
              "a distribution is for one distance, with a decimal point and no decimal comma");
    return settings_blame(s, "distance", error);
}

drift_code distribution_fill_record(const measure_job *job, formation bodies,
                                    distribution_function *compute_pdf, record *result, drift_error *error) {
    number_list shifts = settings_list(job->settings, "shift");
    size_t count;
    distribution found = {.pdf = record_array(result, &distribution_outputs[1], &count)};
    TRY(suspension_review(bodies, settings_number(job->settings, "density"), job->remarks, error));
    TRY(compute_pdf(job, &found, error));
    for (size_t i = 0; i < count; i++)
        record_set_all(result, distribution_outputs, i,
                       (double[]){shifts.values[i], found.pdf[i], found.status, found.error});
    record_report(result, found.status);
    if (found.status == DRIFT_FAILED)
        notes_add(job->remarks, "the distribution has failed: a path could not be followed");
    if (found.status == DRIFT_INEXACT)
        notes_add(job->remarks,
                  "the distribution is inexact: each value may be out by %.1e, which is over %g of its peak",
                  found.error, settings_number(job->settings, "passage-tolerance"));
    return DRIFT_OK;
}
