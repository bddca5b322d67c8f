#include "tracer/measure/tracks/squared_shift.h"

#include "numerics/sobol.h"
#include "tracer/margins.h"
#include "tracer/measure/tracks/sampler.h"
#include "tracer/measure/tracks/shifts.h"
#include "tracer/path/tracks/passage.h"

#include <stdlib.h>
#include <string.h>

#define REPLICATES 32
#define BLOCK 128            /* points of one request */
#define FIRST_BLOCKS 2       /* of each replicate */
#define MAX_BLOCKS (1 << 14) /* and so 67 million particles */
#define HOPELESS_BLOCKS 64   /* from so many on, a tolerance that is out of reach is given up */
#define PATH_SHARE 0.25      /* of the tolerance */
#define SIGNIFICANT 3        /* standard errors */

/* ---- The task */

/* All of a batch have the same window and digits. */
typedef struct {
    window window;
    double digits, replicate, block;
} block_request;

typedef struct {
    double sum, largest; /* of |D|^2 over the density */
    double lost;         /* particles, which add nothing */
} block_sum;

typedef struct {
    vector3 *places, *shifts;
    size_t *owners; /* the request of each */
    size_t count;
} particle_list;

static drift_code place_particles(const tracks_flow *f, const sampler *where, const block_request *asked,
                                  size_t count, particle_list *list, drift_error *error) {
    scene bodies;
    TRY(scene_at(f, asked->window.from, &bodies, error));
    for (size_t k = 0; k < count; k++)
        for (uint32_t i = 0; i < BLOCK; i++) {
            double u[3] = {0};
            sobol_point((uint32_t)asked[k].block * BLOCK + i, (uint32_t)asked[k].replicate, f->dimensions, u);
            list->places[list->count] = sampler_place(where, u);
            list->owners[list->count] = k;
            list->count += !scene_locate(&bodies, list->places[list->count]);
        }
    scene_clear(&bodies);
    return DRIFT_OK;
}

/* A particle that is lost is followed again with more digits. */
static drift_code follow_particles(const measure_job *job, const sampler *where, const block_request *asked,
                                   particle_list *list, block_sum *sums, drift_error *error) {
    for (int digits = (int)asked->digits; digits <= MAX_TRACKS_DIGITS && list->count;
         digits += TRACKS_DIGITS_STEP) {
        TRY(passage_follow(&(passage){job->flow, job_engine(job), job->watch, digits, asked->window.from,
                                      &asked->window.to, 1, list->places, list->count, list->shifts},
                           error));
        size_t lost = 0;
        for (size_t i = 0; i < list->count; i++) {
            block_sum *own = &sums[list->owners[i]];
            double term = dot3(list->shifts[i], list->shifts[i]) / sampler_density(where, list->places[i]);
            if (isfinite(term)) {
                own->sum += term;
                own->largest = fmax(own->largest, term);
                continue;
            }
            list->places[lost] = list->places[i];
            list->owners[lost++] = list->owners[i];
        }
        list->count = lost;
    }
    for (size_t i = 0; i < list->count; i++) sums[list->owners[i]].lost++;
    return DRIFT_OK;
}

drift_code sum_squared_shifts(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    const block_request *asked = requests;
    const sampler *where;
    TRY(sampler_get(job->flow, asked->window, &where, error));
    memset(results, 0, count * sizeof(block_sum));
    particle_list list = {calloc(count * BLOCK, sizeof(vector3)), calloc(count * BLOCK, sizeof(vector3)),
                          calloc(count * BLOCK, sizeof(size_t)), 0};
    drift_code code = list.places && list.shifts && list.owners
                          ? place_particles(job->flow, where, asked, count, &list, error)
                          : NO_MEMORY(error);
    if (!code) code = follow_particles(job, where, asked, &list, results, error);
    free(list.places);
    free(list.shifts);
    free(list.owners);
    return code;
}

/* ---- The rounds */

/* The first blocks of every replicate, with one number of digits. */
typedef struct {
    int digits;
    size_t blocks, capacity;
    block_sum *sums; /* [block][replicate] */
} tally;

static drift_code extend(const measure_job *job, window w, tally *t, size_t blocks, drift_error *error) {
    if (blocks <= t->blocks) return DRIFT_OK;
    size_t first = t->blocks * REPLICATES, count = blocks * REPLICATES - first;
    block_request *requests =
        RESERVE(t->sums, t->capacity, first + count) ? malloc(count * sizeof *requests) : NULL;
    if (!requests) return NO_MEMORY(error);
    for (size_t block = t->blocks, k = 0; block < blocks; block++)
        for (int replicate = 0; replicate < REPLICATES; replicate++)
            requests[k++] = (block_request){w, t->digits, replicate, (double)block};
    drift_code code =
        job_run(job,
                &(request_batch){sum_squared_shifts, sizeof *requests, sizeof *t->sums,
                                 track_paths_in_block(job) / BLOCK, requests, t->sums + first, count},
                error);
    free(requests);
    t->blocks = blocks;
    return code;
}

typedef struct {
    double mean, standard_error;
    double lost; /* what the lost particles would add, if each were like the largest */
} estimate;

/* Over all of a tally's blocks; less the same blocks of another, unless that is NULL. */
static estimate estimate_of(const tally *t, const tally *less) {
    double means[REPLICATES] = {0}, points = (double)t->blocks * BLOCK, largest = 0, squares = 0;
    estimate e = {0};
    for (size_t k = 0; k < t->blocks * REPLICATES; k++) {
        means[k % REPLICATES] += (t->sums[k].sum - (less ? less->sums[k].sum : 0)) / points;
        largest = fmax(largest, t->sums[k].largest);
        e.lost += t->sums[k].lost / (points * REPLICATES);
    }
    for (int r = 0; r < REPLICATES; r++) e.mean += means[r] / REPLICATES;
    for (int r = 0; r < REPLICATES; r++) squares += (means[r] - e.mean) * (means[r] - e.mean);
    e.standard_error = sqrt(squares / (REPLICATES * (REPLICATES - 1)));
    if (e.lost > 0) e.lost = largest > 0 ? e.lost * largest : INFINITY;
    return e;
}

/* Sobol's points are most even in powers of 2. Three quarters of one is tried if it is likely to do. */
static size_t more_blocks(size_t blocks, double excess) {
    if (blocks & (blocks - 1)) return blocks / 3 * 4;
    return excess * excess < 1.5 && blocks > 1 ? blocks / 2 * 3 : 2 * blocks;
}

static drift_code converge(const measure_job *job, window w, double decay, tally *plain, tally *finer,
                           squared_shift *result, drift_error *error) {
    for (size_t blocks = FIRST_BLOCKS, checked = 1;;) {
        TRY(extend(job, w, plain, blocks, error));
        TRY(extend(job, w, finer, checked, error));
        estimate sum = estimate_of(plain, NULL), change = estimate_of(finer, plain);
        double allowed = job_tolerance(job) * sum.mean, bias = fabs(change.mean);
        double of_paths =
            bias * (1 + track_change_factor(job->flow, decay, finer->digits) / 2) + change.standard_error;
        double of_points = MARGIN_TRACK_SCATTER * sum.standard_error + sum.lost;
        *result = (squared_shift){sum.mean, of_points + of_paths, (double)blocks * BLOCK * REPLICATES};
        if (result->error <= allowed) return DRIFT_OK;
        bool paths_are_poor = of_paths > PATH_SHARE * allowed,
             is_noise = bias < SIGNIFICANT * change.standard_error;
        if (paths_are_poor && !is_noise && finer->digits + TRACKS_DIGITS_STEP <= MAX_TRACKS_DIGITS) {
            tally spare = *plain;
            *plain = *finer;
            *finer = (tally){plain->digits + TRACKS_DIGITS_STEP, 0, spare.capacity, spare.sums};
            blocks = checked > FIRST_BLOCKS ? checked : FIRST_BLOCKS;
            checked = 1;
        } else if (paths_are_poor && is_noise && checked < blocks && of_paths > of_points / 2) {
            checked = 2 * checked < blocks ? 2 * checked : blocks;
        } else if (blocks == MAX_BLOCKS || (of_paths > allowed && !is_noise) ||
                   (blocks >= HOPELESS_BLOCKS && !(of_points * (double)blocks / MAX_BLOCKS <= allowed))) {
            return DRIFT_OK;
        } else {
            blocks = more_blocks(blocks, of_points / fmax(allowed - of_paths, PATH_SHARE * allowed));
        }
    }
}

drift_code squared_shift_compute(const measure_job *job, window w, double decay, squared_shift *result,
                                 drift_error *error) {
    int digits = track_digits_for(job_tolerance(job));
    tally plain = {.digits = digits}, finer = {.digits = digits + TRACKS_DIGITS_STEP};
    drift_code code = converge(job, w, decay, &plain, &finer, result, error);
    free(plain.sums);
    free(finer.sums);
    return code;
}
