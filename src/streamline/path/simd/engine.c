/* A path is found in three stages. start.c finds its streamline and a point on it. A kernel follows its two
 * halves from there, for all paths of a batch together. Then the halves are joined into its result. */
#include "streamline/path/simd/engine.h"

#include "streamline/margins.h"
#include "streamline/path/gap_search.h"
#include "streamline/path/simd/start.h"

#include <float.h>
#include <stdlib.h>

/* The part of a path's accuracy that one step may use, so that the estimates of all its steps usually add up
 * to less than the whole. A result's error is estimated from the steps taken, whatever these are. */
#define STEP_SHARE 0.15           /* for a drift that is one term of a sum */
#define STEP_SHARE_ALONE 0.05     /* for a drift whose request is `alone` */
#define STEP_SHARE_OF_PIECES 0.02 /* for a path that is kept as polynomial pieces */
#define STEP_SHARE_OF_SHIFT 0.005 /* for a particle's displacement in a given time */
/* A path among N bodies passes about sqrt(N) of them. If that is more than this number, a drift's share is
 * divided by their ratio. */
#define BODIES_PASSED_FREELY 3

/* Limits on the tolerance of one step. */
#define MIN_TOLERANCE (2 * DBL_EPSILON)
#define MAX_TOLERANCE 1e-7              /* beyond it, steps are too long for their error estimates */
#define MAX_TOLERANCE_IF_RECORDED 1e-12 /* interpolating between the steps magnifies their errors */

/* A drift from the quadrature in the potential is found again by steps if the relative error of its rules is
 * over this many times the path's accuracy. A path in a sum may be worse than one alone, since the few that
 * are bad weigh little. */
#define MAX_QUADRATURE_ERROR 16
#define MAX_QUADRATURE_ERROR_ALONE 2

#define PATHS_PER_PIECE_BATCH 36 /* at most, so that their pieces stay in the cache */

typedef struct {
    simd_streamline *line;
    half_path halves[2]; /* backwards in time, and forwards */
    bool done;           /* follow_by_steps skips it */
} whole_path;

/* Paths are in the order of their requests. */
typedef struct {
    simd_context context;
    gap_windows windows;
    half_path_job job;
    size_t count;
    const path_request *requests;
    path_result *results;
    simd_streamline *lines;
    whole_path *paths;
} batch;

static double step_tolerance(double wanted, bool recorded) {
    return fmin(fmax(wanted, MIN_TOLERANCE), recorded ? MAX_TOLERANCE_IF_RECORDED : MAX_TOLERANCE);
}

static half_path_job job_for(const simd_context *s, path_purpose purpose) {
    return (half_path_job){s->flow, s->field, purpose, .has_gaps = double_field_has_gaps(s->field)};
}

/* Sets up a batch whose count, requests and results are set, and finds the starts. Each step may use
 * `step_share` of its path's accuracy. */
static drift_code batch_start(batch *b, flow *f, path_purpose purpose, double step_share,
                              trajectory *recording, drift_error *error) {
    TRY(simd_context_init(&b->context, f, error));
    if (b->requests->integrand == INTEGRAND_OUTSIDE_GAPS) TRY(gap_windows_find(&b->windows, f, error));
    b->job = job_for(&b->context, purpose);
    b->job.recording = recording;
    if (recording) b->job.stride = trajectory_stride(b->requests->accuracy);
    b->job.windows = b->windows.count ? &b->windows : NULL;
    /* A plain job need only keep clear of the noise at the stagnation points, which may be less. */
    if (job_is_plain(&b->job)) b->context.clearance = CLEARANCE * flow_stagnation_noise(f, DRIFT_ENGINE_FAST);
    b->lines = malloc(b->count * sizeof *b->lines);
    b->paths = malloc(b->count * sizeof *b->paths);
    if (!b->lines || !b->paths) return NO_MEMORY(error);
    simd_streamlines_find(&b->context, b->requests, b->count, b->results, b->lines);
    for (size_t i = 0; i < b->count; i++) {
        const path_request *request = &b->requests[i];
        whole_path *p = &b->paths[i];
        p->done = false;
        p->line = &b->lines[i];
        p->halves[0] = simd_streamline_start(p->line, request, recording, !recording && purpose != PURPOSE_U,
                                             &b->results[i]);
        p->halves[0].tolerance = step_tolerance(request->accuracy * step_share, recording);
        p->halves[0].trajectory = recording ? recording + i : NULL;
        p->halves[1] = p->halves[0];
        p->halves[0].direction = -1;
        p->halves[1].direction = 1;
    }
    return DRIFT_OK;
}

static void batch_clear(batch *b) {
    free(b->lines);
    free(b->paths);
    free(b->windows.list);
}

/* ---- Following the halves */

/* Makes a quadrature's drift that of the first half. The path is done if the error of the rules and of the
 * misplacement is at most `max_error` times the drift. */
static void accept_quadrature(whole_path *p, const potential_path *found, double max_error) {
    p->line->evaluations += found->evaluations;
    if (found->failed) return;
    /* W is reckoned from the middle of the pair, so the streamline and the body are each misplaced by the
     * noise. `misplacement` is the relative error in their distance, 1 + |offset| for a unit cylinder. Far
     * away xi falls like the cube of that, so its relative error is three times as large. */
    double misplacement = 2 * p->line->context->noise / (1 + fabs(p->line->offset));
    double rule_error = found->rule_error + 3 * found->xi * misplacement;
    p->done = rule_error <= max_error * found->xi;
    if (!p->done) return;
    p->halves[0].xi = found->xi;
    p->halves[0].error = found->error + rule_error;
}

/* A noise_factor below 1 marks a streamline within CLEARANCE times the noise of a dividing one. The nodes are
 * placed by Re W, which has the full noise even at a stagnation point, so that path needs steps. */
static bool suits_quadrature(const batch *b, size_t i) {
    return b->paths[i].halves[0].noise_factor == 1 && b->requests[i].accuracy >= POTENTIAL_FINEST_ACCURACY;
}

/* Finds the drifts that it can by the quadrature of potential_plan.h. `max_error` is in units of a path's
 * accuracy. */
static drift_code follow_by_quadrature(batch *b, double max_error, drift_error *error) {
    const simd_context *s = &b->context;
    potential_path *list = malloc(b->count * sizeof *list), *next = list;
    if (!list) return NO_MEMORY(error);
    for (size_t i = 0; i < b->count; i++) {
        if (!suits_quadrature(b, i)) continue;
        next->body = b->paths[i].line->body;
        next->offset = b->paths[i].line->offset;
        next++->accuracy = b->requests[i].accuracy;
    }
    s->kernel->run_by_potential(s->field, s->noise, list, (size_t)(next - list));
    next = list;
    for (size_t i = 0; i < b->count; i++)
        if (suits_quadrature(b, i))
            accept_quadrature(&b->paths[i], next++, max_error * b->requests[i].accuracy);
    free(list);
    return watch_stop(s->flow->watch) ? STOPPED(error) : DRIFT_OK;
}

/* A key for sorting by the number of steps, in no unit. Paths out of a throat are short, and those near a
 * dividing streamline are long. An offset with an exponent is too small for a double, so it comes first. */
static double expected_length(const half_path *half) {
    return half->throat_exponent ? 0 : half->exponent ? INFINITY : 1 / fabs(half->offset);
}

static int longest_first(const void *a, const void *b) {
    double p = expected_length(*(half_path *const *)a), q = expected_length(*(half_path *const *)b);
    return (p < q) - (p > q);
}

/* Follows the paths that are not yet done. The longest start first, so that the lanes end together. */
static drift_code follow_by_steps(batch *b, drift_error *error) {
    half_path **queue = malloc(2 * b->count * sizeof(half_path *));
    if (!queue) return NO_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < b->count; i++)
        for (int k = 0; k < 2 && !b->paths[i].done; k++) queue[count++] = &b->paths[i].halves[k];
    qsort(queue, count, sizeof(half_path *), longest_first);
    bool finished = !count || b->context.kernel->run_half_paths(&b->job, queue, count);
    free(queue);
    return finished ? DRIFT_OK : STOPPED(error);
}

/* ---- Joining them */

static double error_of(const half_path *half, double margin) {
    return margin * half->step_errors + half->error;
}

/* `margin` is the factor of margins.h on the steps' error estimates. */
static void join(const whole_path *p, double margin, path_result *result) {
    const half_path *back = &p->halves[0], *forward = &p->halves[1];
    result->status = back->failed || forward->failed ? PATH_FAILED : PATH_OK;
    result->exponent = back->throat_exponent;
    result->xi = result->status == PATH_OK ? p->line->visits * (back->xi + forward->xi) : NAN;
    result->error = p->line->start_error * result->xi +
                    p->line->visits * (error_of(back, margin) + error_of(forward, margin));
    result->evaluations = p->line->evaluations + back->evaluations + forward->evaluations;
}

drift_code simd_run(flow *f, const path_request *requests, size_t count, path_result *results,
                    trajectory *recording, drift_error *error) {
    batch b = {.count = count, .requests = requests, .results = results};
    bool alone = requests->alone;
    /* For INTEGRAND_U the accuracy is that of each step, so the share is 1. */
    bool integrates_u = requests->integrand == INTEGRAND_U;
    double share =
        (alone ? STEP_SHARE_ALONE : STEP_SHARE) / fmax(1, sqrt(f->shape.count) / BODIES_PASSED_FREELY);
    drift_code code = batch_start(&b, f, integrates_u ? PURPOSE_U : PURPOSE_DRIFT, integrates_u ? 1 : share,
                                  recording, error);
    if (!code && job_is_plain(&b.job) && b.job.field->stagnation_count)
        code = follow_by_quadrature(&b, alone ? MAX_QUADRATURE_ERROR_ALONE : MAX_QUADRATURE_ERROR, error);
    if (!code) code = follow_by_steps(&b, error);
    for (size_t i = 0; !code && i < count; i++)
        join(&b.paths[i], alone ? MARGIN_FAST_DRIFT : MARGIN_FAST_NODE, &results[i]);
    batch_clear(&b);
    return code;
}

/* As join, but the error is relative: to the arc length of a path with pieces, and else to the drift. */
static void join_pieces(const whole_path *p, path_result *result) {
    const half_path *back = &p->halves[0], *forward = &p->halves[1];
    join(p, MARGIN_FAST_NODE, result);
    if (!back->pieces) {
        result->error /= result->xi;
        return;
    }
    pieces_join(back->pieces, forward->pieces);
    double shift_error = error_of(back, MARGIN_FAST_PIECES) + error_of(forward, MARGIN_FAST_PIECES);
    result->error = p->line->start_error + shift_error / (back->arc_length + forward->arc_length);
}

/* A path that starts in a throat gets only its drift. The others get pieces, in two of the `lists` each. */
static drift_code follow_for_pieces(batch *b, double longest_passage, piece_list *lists, drift_error *error) {
    for (whole_path *p = b->paths; p < b->paths + b->count; p++) {
        p->done = p->halves[0].throat_exponent;
        for (int k = 0; k < 2 && !p->done; k++) {
            p->halves[k].tolerance =
                step_tolerance(b->requests[p - b->paths].accuracy * STEP_SHARE_OF_PIECES, false);
            p->halves[k].duration = longest_passage;
            p->halves[k].pieces = lists++;
            p->halves[k].pieces->count = 0;
        }
    }
    TRY(follow_by_steps(b, error));
    /* The second pass is for the paths that the first has skipped. */
    for (whole_path *p = b->paths; p < b->paths + b->count; p++) p->done = !p->halves[0].throat_exponent;
    b->job.purpose = PURPOSE_DRIFT;
    return follow_by_steps(b, error);
}

drift_code simd_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                           const piece_taker *taker, drift_error *error) {
    piece_list lists[2 * PATHS_PER_PIECE_BATCH] = {0};
    drift_code code = DRIFT_OK;
    for (size_t first = 0; first < count && !code;) {
        /* The batches are of nearly equal sizes, so that the last does not leave lanes idle. */
        size_t batches_left = (count - first + PATHS_PER_PIECE_BATCH - 1) / PATHS_PER_PIECE_BATCH;
        batch b = {.count = (count - first) / batches_left,
                   .requests = requests + first,
                   .results = results + first};
        code = batch_start(&b, f, PURPOSE_PIECES, STEP_SHARE, NULL, error);
        if (!code) code = follow_for_pieces(&b, taker->longest, lists, error);
        for (size_t i = 0; i < b.count && !code; i++) {
            piece_list *pieces = b.paths[i].halves[0].pieces;
            join_pieces(&b.paths[i], &b.results[i]);
            if (pieces && pieces->short_of_memory) code = NO_MEMORY(error);
            if (!code && b.results[i].status == PATH_OK)
                taker->take(taker->data, first + i, &b.results[i], pieces);
        }
        first += b.count;
        batch_clear(&b);
    }
    for (size_t k = 0; k < COUNT(lists); k++) free(lists[k].pieces);
    return code;
}

/* Each particle is one half path. */
drift_code simd_displace(flow *f, const shift_request *requests, size_t count, shift_result *results,
                         drift_error *error) {
    simd_context s;
    TRY(simd_context_init(&s, f, error));
    half_path_job job = job_for(&s, PURPOSE_TIMED);
    half_path *halves = malloc((count + 1) * sizeof *halves);
    half_path **queue = malloc((count + 1) * sizeof(half_path *));
    drift_code code = halves && queue ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; !code && i < count; i++) {
        queue[i] = &halves[i];
        halves[i] = simd_streamline_through(&s, requests[i].start);
        halves[i].direction = requests[i].distance < 0 ? -1 : 1;
        halves[i].offset_error = requests[i].start_error;
        halves[i].duration = fabs(requests[i].distance);
        halves[i].tolerance = step_tolerance(requests[i].accuracy * STEP_SHARE_OF_SHIFT, false);
    }
    if (!code && !s.kernel->run_half_paths(&job, queue, count)) code = STOPPED(error);
    for (size_t i = 0; !code && i < count; i++) {
        results[i].shift = halves[i].failed ? CMPLX(NAN, NAN) : halves[i].shift * conj(f->shape.turn);
        results[i].error = error_of(&halves[i], MARGIN_FAST_SHIFT);
    }
    free(halves);
    free(queue);
    return code;
}
