/* The moments are integrals over y_inf of what each streamline gives, and over any eddies. The finite
 * passages share one quadrature, and the endless ones (L = infinity) have another, of xi^2 and xi^4. */
#include "streamline/measure/passage/moments.h"

#include "base/limits.h"
#include "streamline/margins.h"
#include "streamline/measure/passage/eddies.h"
#include "streamline/measure/passage/streamline_moments.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/measure/retry.h"

#include <stdlib.h>

/* The loosest tolerance for an endless passage. Its second moment is the `mixing` of `drift area`, which by
 * default is found to this tolerance. */
#define ENDLESS_TOLERANCE 1e-8
/* The limit on the plan's outer_scale, in units of the bodies' extent. Streamlines that are further out add
 * less than 1e-8 of any passage's moment. */
#define MAX_OUTER_SCALE 1e8
#define EDDY_SHARE 0.25 /* of the tolerance, for the integral over the eddies */

/* The passages that share a quadrature. Its integral number MOMENTS k + moment is that moment of passage k.
 */
typedef struct {
    const measure_job *job;
    bool endless;
    size_t indices[MAX_DISTANCES], count; /* of its passages, in the list of all distances */
    const eddy_table *eddies;             /* or NULL */
    drift_mixing_result *results;         /* of all the distances */
} passage_group;

/* One streamline's term in an integral. A relative error e in the path is p e in a moment of power p.
 * The path's factor 2^path.exponent is missing p times from xi^p, but only once from a finite passage's
 * values. */
static estimate term(const void *data, const void *result, size_t which, double weight, int exponent) {
    const passage_group *group = data;
    const streamline_moments *r = result;
    const passage_moments *passage = &r->passages[group->indices[which / MOMENTS]];
    int moment = (int)(which % MOMENTS), p = moment_power(moment);
    double value = weight * (group->endless ? pow(r->path.xi, p) : passage->values[moment]);
    exponent += (group->endless ? p : 1) * r->path.exponent;
    if (exponent) value = ldexp(value, exponent);
    return (estimate){.value = value,
                      .path_error = value * (p * r->path.error + passage->extrapolation_errors[moment])};
}

/* The caller clears the quadrature, also after a failure. */
static drift_code integrate(const passage_group *group, const attempt *a, double tolerance, quadrature *q,
                            drift_error *error) {
    const flow *f = a->flow;
    number_list distances = settings_list(group->job->settings, "distance");
    /* A moment has a weak kink where a path's stay in a gap is as long as the passage, so there the decay of
     * a rule's coefficients is not trusted at all. The fields are explained in adaptive.h. */
    integral_kind kind = {.slack = 1,
                          .trust = 0.8,
                          .trust_in_gap = 0,
                          .margin = MARGIN_MOMENT_RULE,
                          .skipped_factor = 16,
                          .unresolved_factor = INFINITY};
    /* Streamlines out to the passage's length still feel its two ends. */
    double outer_scale =
        group->endless ? 0 : fmin(longest_finite_passage(distances), MAX_OUTER_SCALE * f->shape.extent);
    integrals wanted = {
        .job = group->job,
        .engine = a->engine,
        .integrand = group->endless ? INTEGRAND_SPEED_SQUARED : INTEGRAND_PIECES,
        .task = follow_streamlines,
        .result_size = streamline_moments_size(distances),
        .needs = {tolerance, flow_height_noise(f, a->engine), outer_scale, .high_powers = true},
        /* xi^4 has four times the relative error of xi. */
        .tightening = (group->endless ? moment_power(FOURTH) : 1) * a->tightening,
        .count = MOMENTS * group->count,
        .kinds = {kind, kind},
        .term = term,
        .data = group};
    return quadrature_run(q, &wanted, error);
}

/* Sets one moment of a passage of length L, and its absolute error. `total` is the open streamlines' part. */
static void add_parts(const passage_group *group, int moment, double L, estimate total,
                      const eddy_moments *in_eddies, double *value, double *error) {
    const flow *f = group->job->flow;
    int p = moment_power(moment);
    /* In a gap xi goes like 1 / flux, so the integral of xi^p goes like flux^(1 - p). */
    if (group->endless && f->facts.gap_flux_error > 0)
        total.path_error += (p - 1) * f->facts.gap_flux_error * total.value;
    /* A passage below shortest_passage was computed at that length. There Delta goes like L, and a moment
     * like L^(p - 1). */
    double scale = pow(fmin(L / shortest_passage(f), 1), p - 1);
    *value = scale * (total.value + in_eddies->values[moment]);
    *error = isinf(*value) ? INFINITY : scale * (quadrature_error(&total) + in_eddies->errors[moment]);
}

static drift_status status_of(const drift_mixing_result *r, double tolerance) {
    if (isnan(r->mixing + r->fourth_moment)) return DRIFT_FAILED;
    bool within =
        r->mixing_error <= tolerance * r->mixing && r->fourth_moment_error <= tolerance * r->fourth_moment;
    return within && isfinite(r->fourth_moment) ? DRIFT_DONE : DRIFT_INEXACT;
}

/* Sets the group's results. *worth_retrying says whether another attempt could improve one. */
static drift_code try_once(const passage_group *group, const attempt *a, bool *worth_retrying,
                           drift_error *error) {
    double asked = settings_number(group->job->settings, "passage-tolerance");
    double tolerance = quadrature_tolerance(group->endless ? fmin(asked, ENDLESS_TOLERANCE) : asked);
    quadrature q = {0};
    drift_code code = flow_prepare(a->flow, a->engine, error);
    if (!code) code = integrate(group, a, tolerance, &q, error);
    *worth_retrying = false;
    for (size_t k = 0; k < group->count && !code; k++) {
        drift_mixing_result *r = &group->results[group->indices[k]];
        const estimate *totals = q.totals + MOMENTS * k;
        eddy_moments in_eddies = {0};
        if (group->eddies)
            code = eddies_integrate(group->eddies, fmax(r->distance, shortest_passage(a->flow)),
                                    EDDY_SHARE * tolerance, &in_eddies, error);
        add_parts(group, SECOND, r->distance, totals[SECOND], &in_eddies, &r->mixing, &r->mixing_error);
        add_parts(group, FOURTH, r->distance, totals[FOURTH], &in_eddies, &r->fourth_moment,
                  &r->fourth_moment_error);
        r->engine = a->engine;
        r->status = status_of(r, asked);
        /* Nothing mends an overflow. */
        *worth_retrying |= r->status != DRIFT_DONE && !isinf(r->fourth_moment);
    }
    quadrature_clear(&q);
    return code;
}

static drift_code compute_group(const passage_group *group, drift_error *error) {
    static const retry_policy policy = {TIGHTER_PATHS | FINER_FIELD | MPFR_ENGINE, .tightening = 20,
                                        FINENESS_OF_PARTICLES, FINEST_FIT_FOR_SUM};
    if (!group->count) return DRIFT_OK;
    attempt a = attempt_first(group->job->flow, job_engine(group->job), &policy);
    bool worth_retrying;
    do TRY(try_once(group, &a, &worth_retrying, error));
    while (worth_retrying && attempt_next(&a));
    return DRIFT_OK;
}

drift_code moments_compute(const measure_job *job, drift_mixing_result *results, drift_error *error) {
    const flow *f = job->flow;
    number_list distances = settings_list(job->settings, "distance");
    passage_group finite = {job, .results = results}, endless = {job, .endless = true, .results = results};
    for (size_t k = 0; k < distances.count; k++) {
        double L = distances.values[k];
        results[k] = (drift_mixing_result){.status = DRIFT_DONE, .engine = job_engine(job), .distance = L};
        if (is_finite_passage(L))
            finite.indices[finite.count++] = k;
        else if (L > 0 && (flow_bodies_touch(f) || f->eddies.count)) /* the integral of xi^2 diverges */
            results[k].mixing = results[k].fourth_moment = INFINITY;
        else if (L > 0)
            endless.indices[endless.count++] = k;
    }
    eddy_table *eddies = NULL;
    double tolerance = settings_number(job->settings, "passage-tolerance");
    drift_code code = finite.count ? eddies_follow(job, tolerance, &eddies, error) : DRIFT_OK;
    finite.eddies = eddies;
    if (!code) code = compute_group(&finite, error);
    free(eddies);
    return code ? code : compute_group(&endless, error);
}
