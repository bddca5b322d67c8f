#include "path/fast.h"

#include "path/starter.h"

#include <float.h>
#include <stdlib.h>

/* The part of a path's accuracy that one step may use. It is fitted to the drifts of random pairs, and
 * guarded by the_engines_agree_within_their_estimates in tests/path/test_path.c. */
#define STEP_SHARE 0.15
#define FINEST_TOLERANCE (2 * DBL_EPSILON)
#define LOOSEST_TOLERANCE 1e-7       /* beyond it, steps are too long for their error estimates */
#define LOOSEST_WHEN_RECORDING 1e-12 /* since the knots are interpolated, which magnifies their errors */

static double step_tolerance(const path_request *request, bool recording) {
    double tolerance = request->accuracy * (request->integrand == INTEGRAND_U ? 1 : STEP_SHARE);
    return fmin(fmax(tolerance, FINEST_TOLERANCE), recording ? LOOSEST_WHEN_RECORDING : LOOSEST_TOLERANCE);
}

static int longest_first(const void *a, const void *b) {
    double p = ((const half_path *)a)->nearness, q = ((const half_path *)b)->nearness;
    return (p < q) - (p > q);
}

/* The result comes with the relative error of its start. */
static void join(const half_path *back, const half_path *on, path_result *result) {
    result->status = back->failed || on->failed ? PATH_FAILED : PATH_OK;
    result->xi = result->status == PATH_OK ? back->xi + on->xi : NAN;
    result->error = result->error * result->xi + back->error + on->error;
    result->evaluations += back->evaluations + on->evaluations;
}

drift_code fast_run(flow *f, const path_request *requests, size_t count, path_result *results,
                    track *recording, drift_error *error) {
    starter s;
    TRY(starter_init(&s, f, error));
    half_path *halves = malloc(2 * count * sizeof *halves);
    if (!halves) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        cplx start = starter_find(&s, &requests[i], recording, &results[i]);
        halves[2 * i] = halves[2 * i + 1] = (half_path){.w = start,
                                                        .target = s.target,
                                                        .direction = 1,
                                                        .tolerance = step_tolerance(&requests[i], recording),
                                                        .noise = s.noise,
                                                        .integrand = (path_integrand)requests[i].integrand,
                                                        .path = i,
                                                        .nearness = 1 / fabs(results[i].offset)};
        halves[2 * i].direction = -1;
    }
    qsort(halves, count, 2 * sizeof *halves, longest_first); /* in pairs; so that the lanes end together */
    bool finished = s.kernel->run(f, s.field, halves, 2 * count, recording);
    for (size_t i = 0; finished && i < count; i++)
        join(&halves[2 * i], &halves[2 * i + 1], &results[halves[2 * i].path]);
    free(halves);
    f->progress.paths_done += count;
    return finished ? DRIFT_OK : STOPPED(error);
}
