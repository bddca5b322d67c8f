#include "streamline/measure/passage/displacement.h"

#include "base/limits.h"
#include "streamline/measure/retry.h"
#include "streamline/measure/tasks.h"
#include "streamline/path/path.h"

#include <stdlib.h>

#define MAX_BATCH 16384 /* particles */
/* A particle that has missed the tolerance by some factor is followed twice that many times as accurately,
 * but within these bounds. */
#define MIN_TIGHTENING 20
#define MAX_TIGHTENING 1e3
/* Deep in a cusp, rounding can stall the steps at a finer accuracy than this. A last try then gives a value
 * with a larger error, in the place of none. */
#define SAFE_ACCURACY 1e-11

drift_code displace_particles(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    return paths_displace(job->flow, requests, count, results, error);
}

typedef struct {
    const measure_job *job;
    flow *flow;
    double tolerance, distance;
    const double *x, *y;
    size_t count;
    drift_shift *shifts;
    shift_request *requests;
    shift_result *results;
} particle_batch;

/* The tolerance is relative to the larger of a shift and the smallest radius. */
static double allowed_error(const particle_batch *b, double x, double y) {
    return b->tolerance * fmax(hypot(x, y), b->flow->shape.smallest_radius);
}

static drift_shift judge(const particle_batch *b, const shift_result *r) {
    double x = creal(r->shift), y = cimag(r->shift);
    if (isnan(hypot(x, y))) return (drift_shift){DRIFT_FAILED, x, y, NAN};
    return (drift_shift){r->error <= allowed_error(b, x, y) ? DRIFT_DONE : DRIFT_INEXACT, x, y, r->error};
}

static bool is_settled(const drift_shift *s) {
    return s->status == DRIFT_DONE || s->status == DRIFT_OVERLAP;
}

/* Follows the particles that are not settled, and keeps the better result of each. If `tighter`, each gets a
 * finer accuracy by how far it has missed. *any_left says whether some are still not settled. */
static drift_code try_once(const particle_batch *b, drift_engine engine, double accuracy, bool tighter,
                           bool *any_left, drift_error *error) {
    size_t count = 0;
    for (size_t i = 0; i < b->count; i++) {
        const drift_shift *s = &b->shifts[i];
        if (is_settled(s)) continue;
        if (!count) TRY(flow_prepare(b->flow, engine, error));
        double tightening =
            tighter ? fmin(fmax(2 * s->error / allowed_error(b, s->x, s->y), MIN_TIGHTENING), MAX_TIGHTENING)
                    : 1;
        b->requests[count++] =
            shift_request_at(b->flow, CMPLX(b->x[i], b->y[i]), b->distance, accuracy / tightening);
    }
    *any_left = false;
    request_batch batch = {displace_particles,
                           sizeof *b->requests,
                           sizeof *b->results,
                           block_of_paths(b->flow, engine),
                           b->requests,
                           b->results,
                           count};
    TRY(job_run(b->job, &batch, error));
    const shift_result *next = b->results;
    for (drift_shift *s = b->shifts; s < b->shifts + b->count; s++) {
        if (is_settled(s)) continue;
        drift_shift found = judge(b, next++);
        if (s->status != DRIFT_INEXACT || found.error < s->error) *s = found;
        *any_left |= !is_settled(s);
    }
    return DRIFT_OK;
}

static drift_code follow(const particle_batch *b, drift_error *error) {
    static const retry_policy policy = {TIGHTER_PATHS | FINER_FIELD | MPFR_ENGINE | TIGHTER_MPFR_PATHS,
                                        MIN_TIGHTENING, FINENESS_OF_PARTICLES, FINEST_FIT_FOR_PARTICLE};
    attempt a = attempt_first(b->flow, job_engine(b->job), &policy);
    bool any_left;
    do TRY(try_once(b, a.engine, b->tolerance, a.tightening > 1, &any_left, error));
    while (any_left && attempt_next(&a));
    if (b->tolerance >= SAFE_ACCURACY) return DRIFT_OK;
    return try_once(b, job_engine(b->job), SAFE_ACCURACY, false, &any_left, error);
}

/* What needs no path. The fluid of an eddy goes as far as the bodies do, and ends at no definite y. */
static drift_shift shift_without_path(const flow *f, double x, double y, double distance) {
    int wall;
    if (flow_locate(f, x, y, &wall) >= 0) return (drift_shift){DRIFT_OVERLAP, NAN, NAN, NAN};
    if (isinf(distance) && f->methods->is_in_eddy && f->methods->is_in_eddy(f, x, y))
        return (drift_shift){DRIFT_DONE, distance, NAN, 0};
    return (drift_shift){distance == 0 ? DRIFT_DONE : DRIFT_PENDING, 0, 0, 0};
}

drift_code displacement_compute(const measure_job *job, const double *x, const double *y, size_t count,
                                double distance, drift_shift *shifts, drift_error *error) {
    if (!isinf(distance)) TRY(check_coordinate("distance", distance, error));
    TRY(check_coordinates("x", x, count, error));
    TRY(check_coordinates("y", y, count, error));
    for (size_t i = 0; i < count; i++) shifts[i] = shift_without_path(job->flow, x[i], y[i], distance);
    size_t capacity = count < MAX_BATCH ? count + 1 : MAX_BATCH;
    shift_request *requests = malloc(capacity * sizeof *requests);
    shift_result *results = malloc(capacity * sizeof *results);
    drift_code code = requests && results ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i += MAX_BATCH)
        code = follow(&(particle_batch){job, job->flow, job_tolerance(job), distance, x + i, y + i,
                                        count - i < MAX_BATCH ? count - i : MAX_BATCH, shifts + i, requests,
                                        results},
                      error);
    free(requests);
    free(results);
    return code;
}
