#include "streamline/measure/passage/displacement.h"

#include "base/limits.h"
#include "base/parallel.h"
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
#define SORTED_AT_ONCE 1024 /* particles, into those that need a path and those that do not */

/* The task works out each request's start_error, which may take a search along a wall. */
drift_code displace_particles(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    const shift_request *given = requests;
    TRY(flow_choose(job->flow, (drift_engine)given->engine, given->fineness, error));
    shift_request *whole = malloc(count * sizeof *whole);
    if (!whole) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        whole[i] = shift_request_at(job->flow, given[i].start, given[i].distance, given[i].accuracy);
    drift_code code = paths_displace(job->flow, whole, count, results, error);
    free(whole);
    return code;
}

typedef struct {
    const measure_job *job;
    flow *flow;
    double tolerance;
    particle_list particles;
    drift_shift *shifts; /* of all the particles */
    size_t first, end;   /* of those that are in hand */
    shift_request *requests;
    shift_result *results;
} particle_batch;

static double distance_of(const particle_list *particles, size_t i) {
    return particles->distances ? particles->distances[i] : particles->distance;
}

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
    for (size_t i = b->first; i < b->end; i++) {
        const drift_shift *s = &b->shifts[i];
        if (is_settled(s)) continue;
        if (!count) TRY(flow_prepare(b->flow, engine, error));
        double tightening =
            tighter ? fmin(fmax(2 * s->error / allowed_error(b, s->x, s->y), MIN_TIGHTENING), MAX_TIGHTENING)
                    : 1;
        b->requests[count++] =
            (shift_request){CMPLX(b->particles.x[i], b->particles.y[i]), distance_of(&b->particles, i),
                            accuracy / tightening, .engine = (int32_t)engine, .fineness = b->flow->fineness};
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
    for (drift_shift *s = b->shifts + b->first; s < b->shifts + b->end; s++) {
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

static drift_code sort_particles(void *data, const work_piece *part, drift_error *error) {
    (void)error;
    const particle_batch *b = data;
    const particle_list *p = &b->particles;
    for (size_t i = part->first; i < part->end; i++)
        b->shifts[i] = shift_without_path(b->flow, p->x[i], p->y[i], distance_of(p, i));
    return DRIFT_OK;
}

static drift_code check_particles(const particle_list *p, drift_error *error) {
    for (size_t i = 0; i < (p->distances ? p->count : 1); i++)
        if (!isinf(distance_of(p, i))) TRY(check_coordinate("distance", distance_of(p, i), error));
    TRY(check_coordinates("x", p->x, p->count, error));
    return check_coordinates("y", p->y, p->count, error);
}

drift_code displacement_compute(const measure_job *job, particle_list particles, drift_shift *shifts,
                                drift_error *error) {
    TRY(check_particles(&particles, error));
    size_t count = particles.count, capacity = count < MAX_BATCH ? count + 1 : MAX_BATCH;
    particle_batch b = {job,
                        job->flow,
                        job_tolerance(job),
                        particles,
                        shifts,
                        .requests = malloc(capacity * sizeof *b.requests),
                        .results = malloc(capacity * sizeof *b.results)};
    drift_code code = b.requests && b.results ? DRIFT_OK : NO_MEMORY(error);
    if (!code) code = parallel_for(job->watch, count, SORTED_AT_ONCE, sort_particles, &b, error);
    for (; b.first < count && !code; b.first = b.end) {
        b.end = count - b.first < MAX_BATCH ? count : b.first + MAX_BATCH;
        code = follow(&b, error);
    }
    free(b.requests);
    free(b.results);
    return code;
}
