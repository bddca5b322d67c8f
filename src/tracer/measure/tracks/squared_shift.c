#include "tracer/measure/tracks/squared_shift.h"

#include "base/parallel.h"
#include "numerics/strata.h"
#include "tracer/margins.h"
#include "tracer/measure/tracks/sampler.h"
#include "tracer/measure/tracks/shifts.h"
#include "tracer/path/tracks/passage.h"

#include <stdlib.h>

#define FIRST_DEPTH 11 /* and so 2,048 cells */
#define MAX_CELLS 1e6  /* beyond which rounds repeat with the same cells */
#define MAX_PARTICLES 5e7
#define MIN_GROWTH 1.3 /* of the cells, from one round to the next */
#define MAX_GROWTH 5.0
#define PATH_SHARE 0.25    /* of the tolerance */
#define SIGNIFICANT 3      /* standard errors */
#define CELLS_IN_PIECE 256 /* whose particles one thread places */

/* ---- The task */

/* All of a batch differ only in their cells. The result is a stratum_sample of |D|^2 times the sampler's
 * weight. */
typedef struct {
    window window;
    stratum cell;
    uint32_t round, digits;
} cell_request;

typedef struct {
    vector3 *places;
    passage_result *found;
    double **values; /* of each: its weight, which becomes its result */
    size_t count;
} particle_list;

typedef struct {
    int dimensions;
    const sampler *where;
    const cell_request *asked;
    stratum_sample *samples; /* which get the weights; 0 in a body */
    vector3 *places;         /* two for each cell */
    scene bodies;
} placing;

static drift_code place_piece(void *data, const work_piece *piece, drift_error *error) {
    const placing *p = data;
    (void)error;
    for (size_t k = piece->first; k < piece->end; k++)
        for (int which = 0; which < 2; which++) {
            double u[3] = {0}, *weight = &p->samples[k].values[which];
            vector3 *place = &p->places[2 * k + (size_t)which];
            stratum_point(p->asked[k].cell, p->asked[k].round, which, p->dimensions, u);
            *place = sampler_place(p->where, u, weight);
            if (scene_locate(&p->bodies, *place)) *weight = 0;
        }
    return DRIFT_OK;
}

/* Lists those that have a weight. */
static drift_code place_particles(const measure_job *job, const cell_request *asked, size_t count,
                                  stratum_sample *samples, particle_list *list, drift_error *error) {
    tracks_flow *f = job->flow;
    placing p = {f->dimensions, .asked = asked, samples, list->places};
    TRY(sampler_get(f, asked->window, &p.where, error));
    TRY(scene_at(f, asked->window.from, &p.bodies, error));
    drift_code code = parallel_for(job->watch, count, CELLS_IN_PIECE, place_piece, &p, error);
    scene_clear(&p.bodies);
    for (size_t i = 0; i < 2 * count && !code; i++) {
        double *weight = &samples[i / 2].values[i % 2];
        if (!(*weight > 0)) continue;
        list->places[list->count] = list->places[i];
        list->values[list->count++] = weight;
    }
    return code;
}

/* A particle that is lost is followed again with more digits. If none will do, its value is NaN. */
static drift_code follow_particles(const measure_job *job, const cell_request *asked, particle_list *list,
                                   drift_error *error) {
    for (int digits = (int)asked->digits; digits <= MAX_TRACKS_DIGITS && list->count;
         digits += TRACKS_DIGITS_STEP) {
        TRY(passage_follow(&(passage){job->flow, job_engine(job), job->watch, digits, asked->window.from,
                                      &asked->window.to, 1, list->places, list->count, list->found},
                           error));
        size_t lost = 0;
        for (size_t i = 0; i < list->count; i++) {
            double square = dot3(list->found[i].shift, list->found[i].shift);
            if (!isnan(square)) {
                *list->values[i] *= square;
                continue;
            }
            list->places[lost] = list->places[i];
            list->values[lost++] = list->values[i];
        }
        list->count = lost;
    }
    for (size_t i = 0; i < list->count; i++) *list->values[i] = NAN;
    return DRIFT_OK;
}

drift_code sample_squared_shifts(const measure_job *job, const void *requests, size_t count, void *results,
                                 drift_error *error) {
    const cell_request *asked = requests;
    particle_list list = {calloc(2 * count, sizeof(vector3)), calloc(2 * count, sizeof(passage_result)),
                          (double **)calloc(2 * count, sizeof(double *)), 0};
    drift_code code = list.places && list.found && list.values
                          ? place_particles(job, asked, count, results, &list, error)
                          : NO_MEMORY(error);
    if (!code) code = follow_particles(job, asked, &list, error);
    free(list.places);
    free(list.found);
    free((void *)list.values);
    return code;
}

/* ---- The rounds */

typedef struct {
    double value, variance;
} estimate;

typedef struct {
    const measure_job *job;
    window window;
    double least;
    strata strata;
    stratum_sample *samples; /* of the latest round */
    uint32_t round, digits;
    double particles;
    /* The rounds that have had these digits, each with a weight that does not depend on its own points: */
    estimate weighted;
    double weights;
    estimate change; /* with two more digits, from so many cells: */
    double checked;
} sampling;

/* Of the cells whose lot is below `share`. The results are in their order. */
static drift_code sample_cells(sampling *s, uint32_t digits, double share, stratum_sample *results,
                               drift_error *error) {
    cell_request *requests = malloc(s->strata.count * sizeof *requests);
    if (!requests) return NO_MEMORY(error);
    size_t count = 0;
    for (const stratum *cell = s->strata.cells; cell < s->strata.cells + s->strata.count; cell++)
        if (stratum_lot(*cell, s->round) < share)
            requests[count++] = (cell_request){s->window, *cell, s->round, digits};
    s->particles += 2 * (double)count;
    drift_code code = job_run(s->job,
                              &(request_batch){sample_squared_shifts, sizeof *requests, sizeof *results,
                                               track_paths_in_block(s->job) / 2, requests, results, count},
                              error);
    free(requests);
    return code;
}

/* The variance of a round falls as a power of its cells between -1 and -2. */
static drift_code add_round(sampling *s, estimate *own, drift_error *error) {
    free(s->samples);
    if (!(s->samples = malloc(s->strata.count * sizeof *s->samples))) return NO_MEMORY(error);
    s->round++;
    TRY(sample_cells(s, s->digits, 1, s->samples, error));
    *own = (estimate){0};
    for (size_t i = 0; i < s->strata.count; i++) {
        own->value += stratum_sum(s->strata.cells[i], s->samples[i]);
        own->variance += stratum_variance(s->strata.cells[i], s->samples[i]);
    }
    double weight = (double)s->strata.count * sqrt((double)s->strata.count);
    s->weighted.value += weight * own->value;
    s->weighted.variance += weight * weight * own->variance;
    s->weights += weight;
    return DRIFT_OK;
}

/* Follows the particles of about so many of the latest round's cells again. */
static drift_code check_paths(sampling *s, double cells, drift_error *error) {
    stratum_sample *finer = malloc(s->strata.count * sizeof *finer), *next = finer;
    if (!finer) return NO_MEMORY(error);
    s->checked = fmin(cells, (double)s->strata.count);
    s->change = (estimate){0};
    double share = s->checked / (double)s->strata.count;
    drift_code code = sample_cells(s, s->digits + TRACKS_DIGITS_STEP, share, finer, error);
    for (size_t i = 0; i < s->strata.count && !code; i++) {
        stratum cell = s->strata.cells[i];
        if (stratum_lot(cell, s->round) >= share) continue;
        double change = (stratum_sum(cell, *next++) - stratum_sum(cell, s->samples[i])) / share;
        s->change.value += change;
        s->change.variance += change * change;
    }
    free(finer);
    return code;
}

/* What has been found so far. */
typedef struct {
    double value, allowed;
    double of_points, of_paths; /* the two errors */
    bool is_biased;             /* the paths' error is more than noise */
} verdict;

static verdict judge(const sampling *s, double decay) {
    double value = s->weighted.value / s->weights, bias = fabs(s->change.value),
           noise = sqrt(s->change.variance);
    return (verdict){value, job_tolerance(s->job) * fmax(value, s->least),
                     MARGIN_TRACK_SCATTER * sqrt(s->weighted.variance) / s->weights,
                     bias * track_change_factor(s->job->flow, decay, (int)s->digits + TRACKS_DIGITS_STEP) +
                         noise,
                     bias > SIGNIFICANT * noise};
}

static bool is_short(verdict v) {
    return v.of_points + v.of_paths > v.allowed;
}

static bool paths_matter(verdict v) {
    return v.of_paths > PATH_SHARE * v.allowed;
}

/* Where only the noise of the paths' check stands in the way, more cells are checked. */
static drift_code judge_round(sampling *s, double decay, verdict *v, drift_error *error) {
    if (s->checked == 0) TRY(check_paths(s, 1 << FIRST_DEPTH, error));
    for (;;) {
        *v = judge(s, decay);
        bool is_noisy = is_short(*v) && paths_matter(*v) && !v->is_biased && v->of_points <= v->allowed;
        if (!is_noisy || s->checked >= (double)s->strata.count) return DRIFT_OK;
        TRY(check_paths(s, 4 * s->checked, error));
    }
}

/* The sums so far are dropped, but the cells are kept. */
static void raise_digits(sampling *s) {
    s->digits += TRACKS_DIGITS_STEP;
    s->weighted = (estimate){0};
    s->weights = s->checked = 0;
}

static bool has_all_cells(const sampling *s) {
    return (double)s->strata.count * MIN_GROWTH > MAX_CELLS;
}

/* Once the cells can be cut no more, the error falls only as the root of the work. */
static bool is_out_of_reach(const sampling *s, verdict v) {
    if (v.is_biased && v.of_paths > fmax(v.allowed, v.of_points)) return true;
    return has_all_cells(s) && s->particles * pow(v.of_points / v.allowed, 2) > 2 * MAX_PARTICLES;
}

/* How many times more cells to try next. The error is taken to fall as it has from the round before, and a
 * long way is gone in several rounds, so that the cells can learn. */
static double next_growth(verdict v, estimate latest, estimate before, double last_growth) {
    double rate = last_growth > 1 ? log(before.variance / latest.variance) / (2 * log(last_growth)) : 1;
    double excess = 1.05 * v.of_points / fmax(v.allowed - v.of_paths, PATH_SHARE * v.allowed);
    double needed = pow(excess, 1 / fmin(fmax(rate, 0.5), 1));
    return needed > MAX_GROWTH ? fmin(sqrt(needed), MAX_GROWTH) : fmax(needed, MIN_GROWTH);
}

static drift_code converge(sampling *s, double decay, verdict *v, drift_error *error) {
    estimate latest = {0};
    for (double growth = 1;;) {
        estimate before = latest;
        double cells = (double)s->strata.count;
        TRY(add_round(s, &latest, error));
        TRY(judge_round(s, decay, v, error));
        if (!is_short(*v) || s->particles > MAX_PARTICLES) return DRIFT_OK;
        if (v->is_biased && paths_matter(*v) && s->digits + 2 * TRACKS_DIGITS_STEP <= MAX_TRACKS_DIGITS)
            raise_digits(s);
        else if (is_out_of_reach(s, *v))
            return DRIFT_OK;
        else if (!has_all_cells(s) &&
                 !strata_refine(&s->strata, s->samples,
                                fmin(cells * next_growth(*v, latest, before, growth), MAX_CELLS)))
            return NO_MEMORY(error);
        growth = (double)s->strata.count / cells;
    }
}

drift_code squared_shift_compute(const measure_job *job, window w, double decay, double least,
                                 squared_shift *result, drift_error *error) {
    sampling s = {job, w, least, .digits = (uint32_t)track_digits_for(job_tolerance(job))};
    verdict v = {0};
    drift_code code =
        strata_start(&s.strata, FIRST_DEPTH) ? converge(&s, decay, &v, error) : NO_MEMORY(error);
    *result = (squared_shift){v.value, v.of_points + v.of_paths, s.particles,
                              v.of_points + v.of_paths <= v.allowed};
    free(s.strata.cells);
    free(s.samples);
    return code;
}
