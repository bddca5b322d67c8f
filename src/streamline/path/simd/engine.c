#include "streamline/path/simd/engine.h"

#include "streamline/margins.h"
#include "streamline/path/gap_search.h"
#include "streamline/path/simd/start.h"

#include <float.h>
#include <stdlib.h>

/* The part of a path's accuracy that one step may use, so that the estimates of all its steps usually add up
 * to less than the whole. They govern only the cost. */
#define STEP_SHARE 0.15
#define STEP_SHARE_ALONE 0.05
#define STEP_SHARE_OF_PIECES 0.02
#define STEP_SHARE_OF_SHIFT 0.005
#define FINEST_TOLERANCE (2 * DBL_EPSILON)
#define LOOSEST_TOLERANCE 1e-7       /* beyond it, steps are too long for their error estimates */
#define LOOSEST_WHEN_RECORDING 1e-12 /* since the knots are interpolated, which magnifies their errors */

#define BODIES_PASSED_FREELY 3

/* A quadrature whose estimate is over so many times the accuracy is done again by steps. A node may be worse,
 * since the few that are weigh little. */
#define WORST_QUADRATURE_ALONE 2
#define WORST_QUADRATURE 16

#define PIECES_AT_ONCE 36 /* paths, so that their pieces stay in the cache */

static double bounded(double tolerance, bool recording) {
    return fmin(fmax(tolerance, FINEST_TOLERANCE), recording ? LOOSEST_WHEN_RECORDING : LOOSEST_TOLERANCE);
}

/* A path through a school of N passes about the root of N bodies, and the errors of all its steps add up. */
static double care_in_school(const flow *f) {
    return fmax(1, sqrt(f->shape.count) / BODIES_PASSED_FREELY);
}

/* The two halves of each path of a batch: the backward one, and then the forward one. */
typedef struct {
    starter starter;
    gap_windows windows;
    half_path *halves;
    size_t count;  /* of paths */
    bool is_plain; /* only their drift is wanted, and the field has no series for a gap */
} batch;

/* Paths near a dividing streamline are long, and those out of a throat are short. */
static double expected_length(const half_path *j) {
    return j->throat_exponent ? 0 : 1 / fabs(ldexp(j->offset, j->exponent));
}

static int longest_first(const void *a, const void *b) {
    double p = expected_length(a), q = expected_length(b);
    return (p < q) - (p > q);
}

/* Until a path is joined, its result's exponent holds its visits, and its error that of its start. */
static drift_code batch_start(batch *b, flow *f, const path_request *requests, size_t count,
                              path_purpose purpose, double step_share, bool recording, path_result *results,
                              drift_error *error) {
    *b = (batch){.count = count};
    TRY(starter_init(&b->starter, f, error));
    if (requests->integrand == INTEGRAND_OUTSIDE_GAPS) TRY(gap_windows_find(&b->windows, f, error));
    b->is_plain = purpose == PURPOSE_DRIFT && !recording && !b->windows.count &&
                  !double_field_has_gaps(b->starter.field);
    if (b->is_plain) b->starter.clearance = CLEARANCE * flow_stagnation_noise(f, DRIFT_ENGINE_FAST);
    if (!(b->halves = malloc(2 * count * sizeof *b->halves))) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        bool of_u = requests[i].integrand == INTEGRAND_U;
        half_path half = starter_find(&b->starter, &requests[i], recording, !recording && !of_u, &results[i]);
        results[i].exponent = starter_visits(&b->starter, &half);
        half.tolerance =
            bounded(requests[i].accuracy * (of_u ? 1 : step_share / care_in_school(f)), recording);
        half.path = i;
        half.direction = -1;
        b->halves[2 * i] = half;
        half.direction = 1;
        b->halves[2 * i + 1] = half;
    }
    qsort(b->halves, count, 2 * sizeof *b->halves,
          longest_first); /* in pairs; so that the lanes end together */
    return DRIFT_OK;
}

static bool run_half_paths(const batch *b, path_purpose purpose, trajectory *recording, half_path *steps,
                           size_t count) {
    const starter *s = &b->starter;
    half_path_job job = {s->flow, s->field, purpose, recording, b->windows.count ? &b->windows : NULL};
    return !count || s->kernel->run_half_paths(&job, steps, count);
}

/* The noise in the height that counts for this path. One that is nearer to a dividing streamline than the
 * usual noise allows has its drift decided at the stagnation points, where the noise is less. */
static double noise_on_path(const starter *s, const half_path *j) {
    double noise = s->noise;
    if (s->clearance < CLEARANCE * s->noise)
        for (int k = 0; k < s->flow->shape.count; k++)
            noise = fmin(noise, fabs(j->offset - flow_height_difference(s->flow, k, j->body)) / CLEARANCE);
    return noise;
}

/* The plain drift, by steps in the kernel that is cut down for it. */
static drift_code run_plain_halves(const starter *s, half_path *steps, size_t count, drift_error *error) {
    if (!count) return DRIFT_OK;
    plain_half *halves = malloc(count * sizeof *halves);
    if (!halves) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const half_path *j = &steps[i];
        halves[i] = (plain_half){j->place,
                                 s->field->wall_heights[j->body],
                                 s->field->wall_rests[j->body] + j->offset,
                                 j->direction,
                                 j->tolerance,
                                 .noise = noise_on_path(s, j)};
    }
    bool finished = s->kernel->run(s->flow, s->field, halves, count);
    for (size_t i = 0; i < count; i++) {
        steps[i].failed = halves[i].failed;
        steps[i].xi = halves[i].xi;
        steps[i].step_errors = halves[i].step_errors;
        steps[i].error = halves[i].error;
        steps[i].evaluations += halves[i].evaluations;
    }
    free(halves);
    return finished ? DRIFT_OK : STOPPED(error);
}

/* The same as a quadrature, where the field allows that. The paths that are left for steps are moved to the
 * front, and *left gets the number of their halves. */
static drift_code run_by_potential(const batch *b, const path_request *requests, double worst, size_t *left,
                                   drift_error *error) {
    const starter *s = &b->starter;
    *left = 2 * b->count;
    if (!s->field->stagnation_count) return DRIFT_OK;
    potential_half *halves = calloc(2 * b->count + 1, sizeof *halves), *next = halves;
    if (!halves) return NO_MEMORY(error);
    for (half_path *j = b->halves; j < b->halves + 2 * b->count; j += 2) {
        double accuracy = requests[j->path].accuracy;
        /* Re W has the usual noise everywhere, and so cannot place the nodes of a path that is within it. */
        bool too_near = noise_on_path(s, j) < s->noise;
        j->failed = too_near || !potential_plan(s->field, j->body, j->offset, accuracy, next);
        if (!j->failed) next += 2;
    }
    if (next > halves) s->kernel->run_by_potential(s->field, s->noise, halves, (size_t)(next - halves));
    *left = 0;
    next = halves;
    for (half_path *j = b->halves; j < b->halves + 2 * b->count; j += 2) {
        bool failed = j->failed;
        if (!failed) {
            /* W is reckoned from the middle of the pair, so the streamline and the body are each misplaced by
             * the noise. Away from the body, xi falls like offset^-3. */
            for (int k = 0; k < 2; k++)
                next[k].rule_error += 3 * next[k].xi * 2 * s->noise / (1 + fabs(j->offset));
            double allowed = worst * requests[j->path].accuracy * (next[0].xi + next[1].xi);
            failed =
                next[0].failed || next[1].failed || !(next[0].rule_error + next[1].rule_error <= allowed);
            for (int k = 0; k < 2; k++, next++) {
                j[k].xi = next->xi;
                j[k].error = next->error + next->rule_error;
                j[k].evaluations = next->evaluations;
            }
        }
        for (int k = 0; k < 2 && failed; k++) {
            half_path held = j[k];
            j[k] = b->halves[*left];
            b->halves[(*left)++] = held;
        }
    }
    free(halves);
    return watch_stop(s->flow->watch) ? STOPPED(error) : DRIFT_OK;
}

static double error_of(const half_path *j, double margin) {
    return margin * j->step_errors + j->error;
}

static void join(const half_path *back, double margin, path_result *result) {
    const half_path *on = back + 1;
    int visits = result->exponent;
    result->exponent = back->throat_exponent;
    result->status = back->failed || on->failed ? PATH_FAILED : PATH_OK;
    result->xi = result->status == PATH_OK ? visits * (back->xi + on->xi) : NAN;
    result->error = result->error * result->xi + visits * (error_of(back, margin) + error_of(on, margin));
    result->evaluations += back->evaluations + on->evaluations;
}

drift_code simd_run(flow *f, const path_request *requests, size_t count, bool alone, path_result *results,
                    trajectory *recording, drift_error *error) {
    batch b;
    path_purpose purpose = requests->integrand == INTEGRAND_U ? PURPOSE_U : PURPOSE_DRIFT;
    drift_code code = batch_start(&b, f, requests, count, purpose, alone ? STEP_SHARE_ALONE : STEP_SHARE,
                                  recording, results, error);
    size_t left;
    if (!code && b.is_plain) {
        code =
            run_by_potential(&b, requests, alone ? WORST_QUADRATURE_ALONE : WORST_QUADRATURE, &left, error);
        if (!code) code = run_plain_halves(&b.starter, b.halves, left, error);
    } else if (!code && !run_half_paths(&b, purpose, recording, b.halves, 2 * count)) {
        code = STOPPED(error);
    }
    for (size_t i = 0; !code && i < count; i++)
        join(&b.halves[2 * i], alone ? MARGIN_FAST_DRIFT : MARGIN_FAST_NODE, &results[b.halves[2 * i].path]);
    free(b.halves);
    free(b.windows.list);
    f->progress.paths_done += count;
    return code;
}

/* `chains` has room for the pieces of both halves of every path. */
static drift_code run_pieces(batch *b, const path_request *requests, path_result *results,
                             const piece_taker *taker, size_t first_index, piece_list *chains,
                             drift_error *error) {
    size_t free_count = 0; /* of halves. Those in a throat come after them. */
    for (; free_count < 2 * b->count && !b->halves[free_count].throat_exponent; free_count++) {
        half_path *j = &b->halves[free_count];
        j->tolerance = bounded(requests[j->path].accuracy * STEP_SHARE_OF_PIECES, false);
        j->duration = taker->longest;
        j->pieces = &chains[free_count];
        j->pieces->count = 0;
    }
    if (!run_half_paths(b, PURPOSE_PIECES, NULL, b->halves, free_count) ||
        !run_half_paths(b, PURPOSE_DRIFT, NULL, b->halves + free_count, 2 * b->count - free_count))
        return STOPPED(error);
    for (const half_path *back = b->halves; back < b->halves + 2 * b->count; back += 2) {
        path_result *result = &results[back->path];
        double start_error = result->error;
        join(back, MARGIN_FAST_NODE, result);
        if (back->pieces) {
            pieces_join(back->pieces, back[1].pieces);
            if (back->pieces->short_of_memory) return NO_MEMORY(error);
        }
        result->error = back->pieces ? start_error + (error_of(back, MARGIN_FAST_PIECES) +
                                                      error_of(back + 1, MARGIN_FAST_PIECES)) /
                                                         (back->arc_length + back[1].arc_length)
                                     : result->error / result->xi;
        if (result->status == PATH_OK)
            taker->take(taker->data, first_index + back->path, result, back->pieces);
    }
    return DRIFT_OK;
}

drift_code simd_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                           const piece_taker *taker, drift_error *error) {
    piece_list chains[2 * PIECES_AT_ONCE] = {0};
    drift_code code = DRIFT_OK;
    for (size_t first = 0, size; first < count && !code; first += size) {
        size_t parts = (count - first + PIECES_AT_ONCE - 1) / PIECES_AT_ONCE;
        size = (count - first) / parts;
        batch b;
        code = batch_start(&b, f, requests + first, size, PURPOSE_PIECES, STEP_SHARE, false, results + first,
                           error);
        if (!code) code = run_pieces(&b, requests + first, results + first, taker, first, chains, error);
        free(b.halves);
        f->progress.paths_done += size;
    }
    for (size_t k = 0; k < COUNT(chains); k++) free(chains[k].pieces);
    return code;
}

drift_code simd_displace(flow *f, displacement *particles, size_t count, drift_error *error) {
    batch b = {0};
    TRY(starter_init(&b.starter, f, error));
    half_path *steps = malloc((count + 1) * sizeof *steps);
    if (!steps) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        steps[i] = starter_at(&b.starter, particles[i].start);
        steps[i].direction = particles[i].distance < 0 ? -1 : 1;
        steps[i].start_error = particles[i].start_error;
        steps[i].duration = fabs(particles[i].distance);
        steps[i].tolerance = bounded(particles[i].accuracy * STEP_SHARE_OF_SHIFT, false);
    }
    bool finished = run_half_paths(&b, PURPOSE_TIMED, NULL, steps, count);
    for (size_t i = 0; finished && i < count; i++) {
        particles[i].shift = steps[i].failed ? CMPLX(NAN, NAN) : steps[i].shift * conj(f->shape.turn);
        particles[i].error = error_of(&steps[i], MARGIN_FAST_SHIFT);
    }
    free(steps);
    f->progress.paths_done += count;
    return finished ? DRIFT_OK : STOPPED(error);
}
