#include "streamline/measure/passage/moments.h"

#include "base/limits.h"
#include "streamline/margins.h"
#include "streamline/measure/passage/eddies.h"
#include "streamline/measure/quadrature/adaptive.h"
#include "streamline/path/near_wall.h"
#include "streamline/path/path.h"
#include "streamline/path/simd/processor.h"

#include <stdlib.h>
#include <string.h>

/* A moment has a weak kink where a path's stay in a gap is as long as the passage, so there the decay of a
 * rule's coefficients is not trusted at all. */
static integral_kind moment_kind(void) {
    return (integral_kind){.slack = 1,
                           .trust = 0.8,
                           .trust_in_gap = 0,
                           .margin = MARGIN_MOMENT_RULE,
                           .skipped_factor = 16,
                           .unresolved_factor = INFINITY};
}

/* An endless passage is the area's `mixing`, and is worked to this tolerance at least, as that is. */
#define ENDLESS_TOLERANCE 1e-8
/* In radii. A shorter passage differs from its limit, Delta = L (u, v), by less than rounding. */
#define SHORTEST_PASSAGE 1e-9
/* In extents. Streamlines that are further out add less than 1e-8 to any passage. */
#define FARTHEST_SCALE 1e8

enum { SECOND, FOURTH, MOMENTS };

/* One streamline's part. The path's error is relative, and the moments are to be multiplied by
 * 2^path.exponent. */
typedef struct {
    path_result path;
    struct {
        double values[MOMENTS]; /* (1/L) times the integrals over tau */
        float errors[MOMENTS];  /* relative, of an extrapolation towards a wall */
    } passages[];
} streamline_moments;

static size_t moments_result_size(const moments_wanted *wanted) {
    return sizeof(streamline_moments) + wanted->count * sizeof((streamline_moments *)NULL)->passages[0];
}

moments_wanted moments_from_settings(const settings *s) {
    list distances = settings_list(s, "distance");
    return (moments_wanted){distances.values, distances.count, settings_number(s, "passage-tolerance")};
}

drift_code moments_check(const moments_wanted *wanted, drift_error *error) {
    if (wanted->count > MAX_DISTANCES)
        return BAD_INPUT(error, "%zu distances are beyond the limit of %d", wanted->count, MAX_DISTANCES);
    for (const double *L = wanted->distances; L < wanted->distances + wanted->count; L++) {
        if (*L < 0)
            return BAD_INPUT(error,
                             "distance = %s is negative; a passage backwards mixes as much as one forwards",
                             number_show(*L).text);
        if (*L != INFINITY) TRY(check_coordinate("distance", *L, error));
    }
    return DRIFT_OK;
}

static bool is_finite_passage(double L) {
    return L > 0 && isfinite(L);
}

static double longest_finite(const moments_wanted *wanted) {
    double longest = 0;
    for (size_t k = 0; k < wanted->count; k++)
        if (is_finite_passage(wanted->distances[k])) longest = fmax(longest, wanted->distances[k]);
    return longest;
}

/* ---- One streamline */

/* A particle in a throat moves with the bodies for the time xi. With m and M the lesser and the greater of xi
 * and L, Delta rises to m, stays so for M - m, and falls, so that |Delta|^p integrates to m^p (M - m (p - 1)
 * / (p + 1)). */
static void integrate_through_throat(const path_result *path, double L, double moments[MOMENTS]) {
    double scaled_L = ldexp(L, -path->exponent), m = fmin(ldexp(path->xi, path->exponent), L);
    double scaled_m = fmin(path->xi, scaled_L), scaled_M = fmax(path->xi, scaled_L);
    moments[SECOND] = m * m * (scaled_M - scaled_m / 3);
    moments[FOURTH] = m * m * m * m * (scaled_M - 3 * scaled_m / 5);
}

typedef struct {
    const moments_wanted *wanted;
    const kernel *kernel;
    double shortest;
    char *results;
} follow_job;

static streamline_moments *result_at(const follow_job *job, size_t index) {
    return (streamline_moments *)(job->results + index * moments_result_size(job->wanted));
}

static void take_pieces(void *data, size_t index, const path_result *path, const piece_list *chain) {
    const follow_job *job = data;
    for (size_t k = 0; k < job->wanted->count; k++) {
        double L = job->wanted->distances[k], *moments = result_at(job, index)->passages[k].values;
        if (!is_finite_passage(L)) continue;
        L = fmax(L, job->shortest);
        if (chain)
            job->kernel->integrate_window(chain, L, moments);
        else
            integrate_through_throat(path, L, moments);
        moments[SECOND] /= L;
        moments[FOURTH] /= L;
    }
}

static drift_code follow_all(flow *f, const moments_wanted *wanted, const path_request *requests,
                             size_t count, void *results, drift_error *error) {
    follow_job job = {wanted, kernel_choose(), SHORTEST_PASSAGE * f->shape.smallest_radius, results};
    path_result *paths = calloc(count + 1, sizeof *paths);
    if (!paths) return NO_MEMORY(error);
    memset(results, 0, count * moments_result_size(wanted));
    piece_taker taker = {fmax(longest_finite(wanted), job.shortest), take_pieces, &job};
    bool finite = count && requests->integrand == INTEGRAND_PIECES;
    drift_code code = finite ? paths_run_pieces(f, requests, count, paths, &taker, error)
                             : paths_run(f, requests, count, paths, error);
    for (size_t i = 0; i < count && !code; i++) {
        if (!finite) paths[i].error /= paths[i].xi;
        result_at(&job, i)->path = paths[i];
    }
    free(paths);
    return code;
}

/* The time xi in a throat that gives this moment: the inverse of integrate_through_throat, by Newton's
 * method. */
static double stay_for_moment(double moment, double L, double power) {
    double share = (power - 1) / (power + 1), of_whole = moment / pow(L, power);
    if (!(of_whole < 1 - share)) return L * (of_whole + share);
    double x = pow(of_whole, 1 / power); /* xi / L, which solves x^p (1 - share x) = of_whole */
    for (int i = 0; i < 8 && x > 0; i++)
        x -= (x * (1 - share * x) - of_whole / pow(x, power - 1)) / (power - (power - 1) * x);
    return L * x;
}

/* From the paths that can be followed. The moment changes its law where the drift passes L, so the time in a
 * throat that would give it is tried too. */
static double extrapolate_moment(const near_wall *near, double values[NEAR_WALL_PATHS], int moment, double L,
                                 double path_error, float *error) {
    double power = moment == SECOND ? 2 : 4, through_throat[MOMENTS];
    double direct_error, direct = near_wall_value(near, values, power * path_error, &direct_error);
    for (size_t k = 0; k < NEAR_WALL_PATHS; k++) values[k] = stay_for_moment(values[k], L, power);
    double stay_error, stay = near_wall_value(near, values, path_error, &stay_error);
    integrate_through_throat(&(path_result){.xi = stay}, L, through_throat);
    *error = (float)fmin(direct_error, power * stay_error);
    return power * stay_error < direct_error ? through_throat[moment] / L : direct;
}

/* `followed` has the results of the plan's six paths. */
static void extrapolate(const flow *f, const follow_job *followed, const near_wall *near,
                        streamline_moments *result) {
    const moments_wanted *wanted = followed->wanted;
    memset(result, 0, moments_result_size(wanted));
    result->path = result_at(followed, 0)->path;
    result->path.offset = near->offset;
    result->path.evaluations = 0;
    for (size_t i = 0; i < wanted->count; i++)
        for (int moment = SECOND; moment < MOMENTS && is_finite_passage(wanted->distances[i]); moment++) {
            double values[NEAR_WALL_PATHS],
                L = fmax(wanted->distances[i], SHORTEST_PASSAGE * f->shape.smallest_radius);
            for (size_t k = 0; k < NEAR_WALL_PATHS; k++) {
                const streamline_moments *on = result_at(followed, k);
                values[k] = on->path.status == PATH_OK ? on->passages[i].values[moment] : NAN;
            }
            result->passages[i].values[moment] = extrapolate_moment(
                near, values, moment, L, result->path.error, &result->passages[i].errors[moment]);
        }
    result->path.error = 0; /* which those errors hold */
}

drift_code moments_follow(const measure_job *job, const void *batch, size_t count, void *results,
                          drift_error *error) {
    flow *f = job->flow;
    const path_request *requests = batch;
    moments_wanted own = moments_from_settings(job->settings), *wanted = &own;
    follow_job all = {wanted, .results = results};
    follow_job followed = {wanted, .results = calloc(NEAR_WALL_PATHS, moments_result_size(wanted))};
    path_request first_followed = {0};
    flow_set_fineness(f, requests->fineness);
    drift_code code =
        followed.results ? flow_prepare(f, (drift_engine)requests->engine, error) : NO_MEMORY(error);
    for (size_t first = 0, end = 0; first < count && !code; first = ++end) {
        near_wall near;
        while (end < count &&
               !(requests[end].integrand == INTEGRAND_PIECES && near_wall_plan(f, &requests[end], &near)))
            end++;
        if (end > first)
            code = follow_all(f, wanted, requests + first, end - first, result_at(&all, first), error);
        if (end == count || code) break;
        if (!near_wall_starts_from(&near, &first_followed))
            code = follow_all(f, wanted, near.requests, NEAR_WALL_PATHS, followed.results, error);
        first_followed = near.requests[0];
        if (!code) extrapolate(f, &followed, &near, result_at(&all, end));
    }
    free(followed.results);
    return code;
}

/* ---- All streamlines */

/* The integrals are the second and the fourth moment of each of these distances in turn. */
typedef struct {
    size_t places[MAX_DISTANCES], count; /* among those wanted */
    bool endless;
} selection;

static estimate term(const void *data, const void *result, size_t which, double weight, int exponent) {
    const selection *chosen = data;
    const streamline_moments *r = result;
    size_t place = chosen->places[which / MOMENTS], moment = which % MOMENTS;
    int power = moment == SECOND ? 2 : 4;
    double value = chosen->endless
                       ? ldexp(weight * pow(r->path.xi, power), exponent + power * r->path.exponent)
                       : weight * r->passages[place].values[moment];
    if (!chosen->endless && exponent + r->path.exponent) value = ldexp(value, exponent + r->path.exponent);
    return (estimate){.value = value,
                      .path_error = value * (power * r->path.error + r->passages[place].errors[moment])};
}

static void report(const estimate totals[MOMENTS], const eddy_moments *trapped, double tolerance,
                   double shortest, drift_mixing_result *r) {
    double scale = fmin(r->distance / shortest, 1), cube = scale * scale * scale;
    r->mixing = scale * (totals[SECOND].value + trapped->values[SECOND]);
    r->fourth_moment = cube * (totals[FOURTH].value + trapped->values[FOURTH]);
    r->mixing_error =
        isinf(r->mixing) ? INFINITY : scale * (quadrature_error(&totals[SECOND]) + trapped->errors[SECOND]);
    r->fourth_moment_error = isinf(r->fourth_moment)
                                 ? INFINITY
                                 : cube * (quadrature_error(&totals[FOURTH]) + trapped->errors[FOURTH]);
    bool within =
        r->mixing_error <= tolerance * r->mixing && r->fourth_moment_error <= tolerance * r->fourth_moment;
    r->status = isnan(r->mixing + r->fourth_moment)    ? DRIFT_FAILED
                : within && isfinite(r->fourth_moment) ? DRIFT_DONE
                                                       : DRIFT_INEXACT;
}

typedef struct {
    flow *flow;
    const moments_wanted *wanted;
    const measure_job *frame;
    drift_mixing_result *results;
    const eddy_table *eddies; /* or NULL */
} compute_job;

/* Sets the results of the chosen distances. Returns in *all_done whether they are. */
static drift_code attempt(const compute_job *job, const selection *chosen, drift_engine engine, double care,
                          bool *all_done, drift_error *error) {
    flow *f = job->flow;
    TRY(flow_prepare(f, engine, error));
    double tolerance =
        quadrature_tolerance(fmin(job->wanted->tolerance, chosen->endless ? ENDLESS_TOLERANCE : 1));
    double outer_scale =
        chosen->endless ? 0 : fmin(longest_finite(job->wanted), FARTHEST_SCALE * f->shape.extent);
    integral_kind *kinds = calloc(MOMENTS * chosen->count, sizeof *kinds);
    if (!kinds) return NO_MEMORY(error);
    for (size_t k = 0; k < MOMENTS * chosen->count; k++) kinds[k] = moment_kind();
    integrals sums = {job->frame,
                      engine,
                      chosen->endless ? INTEGRAND_SPEED_SQUARED : INTEGRAND_PIECES,
                      moments_follow,
                      moments_result_size(job->wanted),
                      tolerance,
                      (chosen->endless ? 4 : 1) * care,
                      .count = MOMENTS * chosen->count,
                      kinds,
                      term,
                      chosen};
    plan first = {0};
    quadrature q = {0};
    drift_code code = plan_make(
        &first, f, (plan_needs){tolerance, flow_height_noise(f, engine), outer_scale, .high_powers = true},
        error);
    if (!code) code = quadrature_run(&q, &sums, &first, error);
    *all_done = true;
    for (size_t k = 0; k < chosen->count && !code; k++) {
        drift_mixing_result *r = &job->results[chosen->places[k]];
        r->engine = engine;
        double shortest = SHORTEST_PASSAGE * f->shape.smallest_radius;
        eddy_moments trapped = {0};
        if (job->eddies)
            code = eddies_integrate(job->eddies, fmax(r->distance, shortest), tolerance / 4, &trapped, error);
        for (int moment = SECOND; chosen->endless && moment < MOMENTS && f->facts.gap_flux_error > 0;
             moment++) {
            estimate *total = &q.totals[MOMENTS * k + (size_t)moment];
            total->path_error += (moment == SECOND ? 1 : 3) * f->facts.gap_flux_error * total->value;
        }
        report(q.totals + MOMENTS * k, &trapped, job->wanted->tolerance, shortest, r);
        *all_done &= r->status == DRIFT_DONE || isinf(r->fourth_moment);
    }
    free(kinds);
    free(first.panels);
    quadrature_clear(&q);
    return code;
}

/* What misses its tolerance is tried again with more accurate paths, then on each finer field if the flow has
 * any, and then by the CVODE engine. */
static drift_code compute_selection(const compute_job *job, const selection *chosen, drift_engine engine,
                                    drift_error *error) {
    enum { MORE_CARE = 20 };
    flow *f = job->flow;
    bool done = !chosen->count;
    flow_set_fineness(f, FINENESS_OF_PARTICLES);
    if (!done) TRY(attempt(job, chosen, engine, 1, &done, error));
    if (!done) TRY(attempt(job, chosen, engine, MORE_CARE, &done, error));
    while (!done && flow_has_finer_field(f, FINEST_FIT_FOR_SUM)) {
        flow_set_fineness(f, f->fineness + 1);
        TRY(attempt(job, chosen, engine, MORE_CARE, &done, error));
    }
    if (done || engine != DRIFT_ENGINE_FAST || !flow_gains_from_mpfr(f)) return DRIFT_OK;
    return attempt(job, chosen, DRIFT_ENGINE_CVODE, 1, &done, error);
}

drift_code moments_compute(const measure_job *frame, drift_mixing_result *results, drift_error *error) {
    flow *f = frame->flow;
    drift_engine engine = job_engine(frame);
    moments_wanted own = moments_from_settings(frame->settings), *wanted = &own;
    selection finite = {.count = 0}, endless = {.endless = true};
    for (size_t k = 0; k < wanted->count; k++) {
        double L = wanted->distances[k];
        results[k] = (drift_mixing_result){.status = DRIFT_DONE, .engine = engine, .distance = L};
        if (is_finite_passage(L))
            finite.places[finite.count++] = k;
        else if (L > 0 && (flow_bodies_touch(f) || f->eddies.count))
            results[k].mixing = results[k].fourth_moment = INFINITY;
        else if (L > 0)
            endless.places[endless.count++] = k;
    }
    eddy_table *eddies = NULL;
    int former = flow_set_fineness(f, FINENESS_OF_PARTICLES);
    drift_code code = finite.count ? eddies_follow(f, engine, wanted->tolerance, &eddies, error) : DRIFT_OK;
    compute_job job = {f, wanted, frame, results, eddies};
    if (!code) code = compute_selection(&job, &finite, engine, error);
    free(eddies);
    if (!code) code = compute_selection(&job, &endless, engine, error);
    flow_set_fineness(f, former);
    return code;
}
