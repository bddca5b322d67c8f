#include "streamline/measure/passage/streamline_moments.h"

#include "streamline/path/near_wall.h"
#include "streamline/path/path.h"
#include "streamline/path/simd/kernel.h"

#include <stdlib.h>
#include <string.h>

#define NEWTON_STEPS 8

double longest_finite_passage(number_list distances) {
    double longest = 0;
    for (size_t k = 0; k < distances.count; k++)
        if (is_finite_passage(distances.values[k])) longest = fmax(longest, distances.values[k]);
    return longest;
}

/* An array of streamline_moments, whose size depends on the number of distances. */
typedef struct {
    flow *flow;
    number_list distances;
    char *bytes;
} result_array;

static streamline_moments *result_at(const result_array *results, size_t index) {
    return (streamline_moments *)(results->bytes + index * streamline_moments_size(results->distances));
}

/* ---- Streamlines that can be followed */

/* A particle in a throat moves with the bodies for the time xi. With m and M the lesser and the greater of xi
 * and L, Delta rises to m, stays so for the time M - m, and falls. So |Delta|^p integrates to
 *
 *     m^p (M - m (p - 1) / (p + 1)).
 *
 * The argument xi and the integrals are both divided by 2^exponent. */
static void integrate_through_throat(double xi, int exponent, double L, double integrals[MOMENTS]) {
    double scaled_L = ldexp(L, -exponent), m = fmin(ldexp(xi, exponent), L);
    double scaled_m = fmin(xi, scaled_L), scaled_M = fmax(xi, scaled_L);
    integrals[SECOND] = m * m * (scaled_M - scaled_m / 3);
    integrals[FOURTH] = m * m * m * m * (scaled_M - 3 * scaled_m / 5);
}

typedef struct {
    const result_array *results;
    size_t first; /* the index among them of the engine's first path */
    const kernel *kernel;
} path_sink;

/* The `take` of a piece_taker: sets the moments of every finite passage on one path. `chain` is NULL for a
 * path through a throat. */
static void integrate_path(void *data, size_t index, const path_result *path, const piece_list *chain) {
    const path_sink *sink = data;
    number_list distances = sink->results->distances;
    for (size_t k = 0; k < distances.count; k++) {
        if (!is_finite_passage(distances.values[k])) continue;
        double L = fmax(distances.values[k], shortest_passage(sink->results->flow));
        double *moments = result_at(sink->results, sink->first + index)->passages[k].values;
        if (chain)
            sink->kernel->integrate_window(chain, L, moments);
        else
            integrate_through_throat(path->xi, path->exponent, L, moments);
        moments[SECOND] /= L;
        moments[FOURTH] /= L;
    }
}

/* Follows the requests' paths, and sets `count` results from `first` on. */
static drift_code follow(const path_request *requests, size_t count, const result_array *results,
                         size_t first, drift_error *error) {
    flow *f = results->flow;
    path_result *paths = calloc(count, sizeof *paths);
    if (!paths) return NO_MEMORY(error);
    memset(result_at(results, first), 0, count * streamline_moments_size(results->distances));
    piece_taker taker = {fmax(longest_finite_passage(results->distances), shortest_passage(f)),
                         integrate_path, &(path_sink){results, first, kernel_choose()}};
    bool endless = requests->integrand != INTEGRAND_PIECES;
    drift_code code = endless ? paths_run(f, requests, count, paths, error)
                              : paths_run_pieces(f, requests, count, paths, &taker, error);
    for (size_t i = 0; i < count && !code; i++) {
        if (endless) paths[i].error /= paths[i].xi; /* paths_run_pieces has made it relative already */
        result_at(results, first + i)->path = paths[i];
    }
    free(paths);
    return code;
}

/* ---- Streamlines that are too near a wall, and are extrapolated as near_wall.h describes */

/* The time xi in a throat that would give this moment: the inverse of integrate_through_throat / L. With
 * x = xi / L and c = (p - 1) / (p + 1), the moment over L^p is x - c for x > 1, and x^p (1 - c x) below that.
 * The second is solved by Newton's method. */
static double equivalent_time(double moment, double L, double p) {
    double c = (p - 1) / (p + 1), scaled = moment / pow(L, p);
    if (!(scaled < 1 - c)) return L * (scaled + c);
    double x = pow(scaled, 1 / p);
    for (int i = 0; i < NEWTON_STEPS && x > 0; i++)
        x -= (x * (1 - c * x) - scaled / pow(x, p - 1)) / (p - (p - 1) * x);
    return L * x;
}

/* As the offset falls, xi grows. A moment goes like xi^p while xi < L, and is linear in xi after that,
 * whereas its equivalent time stays like xi throughout. Both are extrapolated, and the one with the smaller
 * error is taken. Both errors are relative. Overwrites the values. */
static double extrapolate_moment(const near_wall *near, double values[NEAR_WALL_PATHS], int moment, double L,
                                 double path_error, float *error) {
    double p = moment_power(moment), from_time[MOMENTS];
    double direct_error, direct = near_wall_value(near, values, p * path_error, &direct_error);
    for (size_t k = 0; k < NEAR_WALL_PATHS; k++) values[k] = equivalent_time(values[k], L, p);
    double time_error, time = near_wall_value(near, values, path_error, &time_error);
    integrate_through_throat(time, 0, L, from_time);
    *error = (float)fmin(direct_error, p * time_error);
    return p * time_error < direct_error ? from_time[moment] / L : direct;
}

/* `followed` has the results of near->requests. */
static void extrapolate(const near_wall *near, const result_array *followed, streamline_moments *result) {
    number_list distances = followed->distances;
    memset(result, 0, streamline_moments_size(distances));
    result->path = result_at(followed, 0)->path;
    for (size_t i = 0; i < distances.count; i++)
        for (int moment = SECOND; moment < MOMENTS && is_finite_passage(distances.values[i]); moment++) {
            double values[NEAR_WALL_PATHS], L = fmax(distances.values[i], shortest_passage(followed->flow));
            for (size_t k = 0; k < NEAR_WALL_PATHS; k++) {
                const streamline_moments *known = result_at(followed, k);
                values[k] = known->path.status == PATH_OK ? known->passages[i].values[moment] : NAN;
            }
            passage_moments *found = &result->passages[i];
            found->values[moment] = extrapolate_moment(near, values, moment, L, result->path.error,
                                                       &found->extrapolation_errors[moment]);
        }
    result->path.offset = near->offset;
    result->path.evaluations = 0; /* a result must not depend on whether its paths were reused */
    result->path.error = 0;       /* the extrapolation's errors include it */
}

/* ---- A batch with streamlines of both sorts */

static bool needs_extrapolation(const flow *f, const path_request *request, near_wall *near) {
    return request->integrand == INTEGRAND_PIECES && near_wall_plan(f, request, near);
}

/* Each run of streamlines that can be followed goes to the engine at once. Those in between usually share the
 * paths from which they are extrapolated. */
drift_code follow_streamlines(const measure_job *job, const void *batch, size_t count, void *found,
                              drift_error *error) {
    flow *f = job->flow;
    const path_request *requests = batch;
    number_list distances = settings_list(job->settings, "distance");
    result_array results = {f, distances, found};
    result_array shared = {f, distances, calloc(NEAR_WALL_PATHS, streamline_moments_size(distances))};
    path_request first_shared = {0}; /* the first of the requests whose results are in `shared` */
    flow_set_fineness(f, requests->fineness);
    drift_code code =
        shared.bytes ? flow_prepare(f, (drift_engine)requests->engine, error) : NO_MEMORY(error);
    for (size_t first = 0, end = 0; first < count && !code; first = ++end) {
        near_wall near;
        while (end < count && !needs_extrapolation(f, &requests[end], &near)) end++;
        if (end > first) code = follow(requests + first, end - first, &results, first, error);
        if (end == count || code) break;
        if (!near_wall_starts_from(&near, &first_shared))
            code = follow(near.requests, NEAR_WALL_PATHS, &shared, 0, error);
        first_shared = near.requests[0];
        if (!code) extrapolate(&near, &shared, result_at(&results, end));
    }
    free(shared.bytes);
    return code;
}
