#include "measure/passage/distribution.h"

#include "base/limits.h"
#include "measure/passage/census.h"
#include "measure/passage/suspension.h"

#include <stdlib.h>

/* The characteristic function is found again and again, each time with twice the cutoff and with samples that
 * are finer by REFINEMENT, until it changes by less than the tolerance. That change is the error's estimate.
 */
#define SURVEY_CUTOFF 12 /* for finding the range of k */
#define FIRST_CUTOFF 48
#define MOST_CUTOFF 1600
#define REFINEMENT 1.25

#define SPARE_EFOLDS 4 /* the integral ends where exp(-n Gamma) is so far below the tolerance */
/* The density is taken as 0 beyond so many standard deviations and so many of the largest single
 * displacement. */
#define DEVIATIONS 12
#define KICKS 3
#define MOST_WAVENUMBERS 4000000
#define PATH_SHARE 0.05 /* of the tolerance */

typedef struct {
    const distribution_wanted *wanted;
    census census;
    plan panels;
    double largest_k, reach; /* the density is 0 beyond that shift */
    /* exp(-n Gamma) at the multiples of pi / reach. The trapezoid rule over these is exact but for the
     * density's images 2 reach away. */
    double *characteristic;
    size_t count;
    double path_error;
} transform;

static drift_code check(const flow *f, const distribution_wanted *wanted, drift_error *error) {
    TRY(suspension_check(f, wanted->density, error));
    if (wanted->density == 0 || wanted->distance == 0)
        return BAD_INPUT(error, "with %s = 0 no tracer moves, so its shift is 0 and has no density",
                         wanted->density == 0 ? "density" : "distance");
    if (isinf(wanted->distance))
        return BAD_INPUT(error,
                         "distance = inf spreads a tracer without end; drift mixing gives its diffusivity");
    if (wanted->distance < 0)
        return BAD_INPUT(error, "distance = %s is negative", number_show(wanted->distance).text);
    TRY(check_coordinate("distance", wanted->distance, error));
    for (size_t i = 0; i < wanted->count; i++) TRY(check_coordinate("shift", wanted->shifts[i], error));
    return DRIFT_OK;
}

/* Far away the bodies are a dipole mu, which displaces fluid at a distance r by L mu / r^2, or by mu / r if
 * it passes. That sets the scales, and makes Gamma tend to pi L mu k. */
static double dipole_scale(const flow *f) {
    return (fabs(f->facts.added_mass[0]) + f->shape.area + f->facts.trapped_area) / (2 * PI);
}

static drift_code take_census(transform *t, spectrum *s, double cutoff, double smallest_k,
                              drift_error *error) {
    *s = spectrum_empty(cutoff, t->largest_k);
    TRY(census_take(&t->census, &t->panels, s, &t->path_error, error));
    return spectrum_transform(s, smallest_k, t->census.flow->watch, error);
}

/* Lays the first panels for the largest k. Displacements as small as 1 / k count in full. */
static drift_code start_panels(transform *t, drift_error *error) {
    const flow *f = t->census.flow;
    double L = t->wanted->distance, mu = dipole_scale(f), k = t->largest_k;
    double outer_scale = fmin(fmax(2 * fmin(mu * k, sqrt(L * mu * k)), L), 1e8 * f->shape.extent);
    t->census.accuracy = fmax(PATH_SHARE * t->wanted->tolerance / fmax(1, k * fmin(L, sqrt(mu))), 1e-12);
    return plan_make(
        &t->panels, f,
        (plan_needs){t->wanted->tolerance, flow_height_noise(f, t->census.engine), outer_scale, false},
        error);
}

/* Finds the largest k that counts, and the reach, from coarse samples. */
static drift_code survey(transform *t, drift_error *error) {
    double n = t->wanted->density, L = t->wanted->distance, mu = dipole_scale(t->census.flow);
    double efolds = SPARE_EFOLDS - log(t->wanted->tolerance), reached = 0;
    t->largest_k = efolds / (n * PI * L * mu) + sqrt(efolds / (n * L * mu * fmin(L, sqrt(mu))));
    while (reached < efolds && !isnan(t->path_error)) {
        spectrum s = {0};
        if (reached > 0) t->largest_k *= 1.1 * efolds / reached;
        drift_code code = start_panels(t, error);
        if (!code) code = take_census(t, &s, SURVEY_CUTOFF, t->largest_k / 100, error);
        if (!code) {
            reached = n * spectrum_gamma(&s, t->largest_k);
            for (int i = 0; i < 40 && n * spectrum_gamma(&s, t->largest_k / 1.1) > efolds; i++)
                t->largest_k /= 1.1;
            t->reach = DEVIATIONS * sqrt(n * s.second_moment / 2) + KICKS * sqrt(s.largest_squared);
        }
        spectrum_clear(&s);
        TRY(code);
        if (!(reached > 0)) t->path_error = NAN;
    }
    double count = t->largest_k * t->reach / PI + 2;
    if (count > MOST_WAVENUMBERS && !isnan(t->path_error))
        return BAD_INPUT(error,
                         "at density = %g and distance = %g the distribution is too sharp to compute: its "
                         "peak is %.1e wide, "
                         "and its tails reach %.2g",
                         n, L, 1 / t->largest_k * efolds, t->reach);
    t->count = isnan(t->path_error) ? 1 : (size_t)count;
    t->characteristic = calloc(t->count, sizeof *t->characteristic);
    return t->characteristic ? DRIFT_OK : NO_MEMORY(error);
}

/* Replaces the characteristic function. The sums of its values and of their changes are the density's peak
 * and a bound on its change, both times the reach. */
static drift_code refine(transform *t, double cutoff, double *peak, double *change, drift_error *error) {
    spectrum s;
    double step = PI / t->reach;
    drift_code code = take_census(t, &s, cutoff, step, error);
    *peak = t->characteristic[0] = 0.5; /* with the trapezoid's weight */
    *change = 0;
    for (size_t j = 1; j < t->count && !code; j++) {
        double k = (double)j * step,
               value = k > t->largest_k ? 0 : exp(-t->wanted->density * spectrum_gamma(&s, k));
        *change += fabs(value - t->characteristic[j]);
        *peak += t->characteristic[j] = value;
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

static drift_code compute(transform *t, double *pdf, double *bound, drift_status *status,
                          drift_error *error) {
    const distribution_wanted *wanted = t->wanted;
    TRY(survey(t, error));
    double peak = 1, change = INFINITY;
    for (int cutoff = FIRST_CUTOFF;
         change > wanted->tolerance * peak / 2 && cutoff < MOST_CUTOFF && isfinite(t->path_error);
         cutoff *= 2) {
        TRY(refine(t, cutoff, &peak, &change, error));
        t->census.coarseness /= REFINEMENT;
    }
    if (isinf(t->path_error) && isinf(change)) TRY(refine(t, FIRST_CUTOFF, &peak, &change, error));
    /* A relative error in the displacements is one in the width of the peak, and so in its height. */
    *bound = (change + (t->path_error + t->census.accuracy) * peak) / t->reach;
    *status = isnan(*bound)                                   ? DRIFT_FAILED
              : *bound <= wanted->tolerance * peak / t->reach ? DRIFT_DONE
                                                              : DRIFT_INEXACT;
    for (size_t i = 0; i < wanted->count; i++) {
        if (watch_stop(t->census.flow->watch)) return STOPPED(error);
        pdf[i] = isnan(*bound) ? NAN : density_at(t, wanted->shifts[i]);
    }
    return DRIFT_OK;
}

drift_code distribution_compute(flow *f, drift_engine engine, const distribution_wanted *wanted, double *pdf,
                                double *bound, drift_status *status, drift_error *error) {
    TRY(check(f, wanted, error));
    bool was_fine = flow_use_fine_field(f, true);
    transform t = {.wanted = wanted,
                   .census = {f, engine, wanted->distance, .least_area = wanted->tolerance / wanted->density,
                              .coarseness = 1}};
    eddy_table *eddies = NULL;
    drift_code code = flow_prepare(f, engine, error);
    if (!code) code = eddies_follow(f, engine, wanted->tolerance, &eddies, error);
    t.census.eddies = eddies;
    if (!code) code = compute(&t, pdf, bound, status, error);
    free(eddies);
    free(t.panels.panels);
    free(t.characteristic);
    flow_use_fine_field(f, was_fine);
    return code;
}
