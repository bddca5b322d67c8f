#include "tracer/measure/tracks/shifts.h"

#include "tracer/flow/tracks/contacts.h"
#include "tracer/flow/tracks/multipoles.h"
#include "tracer/margins.h"
#include "tracer/measure/points.h"
#include "tracer/measure/tracks/timing.h"
#include "tracer/path/tracks/passage.h"

#include <stdlib.h>

#define MIN_DIGITS 3
#define AT_ONCE 16384 /* particles */
/* In radii. Two paths that end further apart may have gone round a body on different sides, and then their
 * difference says nothing of either's error. */
#define PARTED 0.03

int track_digits_for(double tolerance) {
    return (int)fmin(fmax(ceil(1 - log10(tolerance) - 1e-9), MIN_DIGITS),
                     MAX_TRACKS_DIGITS - TRACKS_DIGITS_STEP);
}

double track_change_factor(const tracks_flow *f, double decay, int digits) {
    return MARGIN_TRACK_CHANGE *
           fmax(multipoles_rest(f->dimensions, decay, digits - TRACKS_DIGITS_STEP, digits), 1);
}

void track_note_gaps(const measure_job *job, double decay) {
    int dimensions = ((const tracks_flow *)job->flow)->dimensions;
    if (pow(decay, multipoles_max_degree(dimensions, MAX_TRACKS_DIGITS)) > job_tolerance(job) / 10)
        notes_add(job->remarks,
                  "some bodies come too close, beside the larger one's radius, for the full flow's series to "
                  "converge; a smaller radius widens the gap");
}

size_t track_paths_in_block(const measure_job *job) {
    return job_engine(job) == DRIFT_ENGINE_CVODE ? 128 : AT_ONCE / 4;
}

void track_settle_tolerance(settings *s, double default_tolerance) {
    if (!settings_given(s, "tolerance")) settings_settle(s, "tolerance", default_tolerance);
}

drift_code track_points_read(const measure_job *job, const char *name, point_grid *grid, drift_error *error) {
    const tracks_flow *f = job->flow;
    const settings *s = job->settings;
    if (f->dimensions == 2 && settings_given(s, "z")) {
        error_set(error, DRIFT_ERROR_INPUT, "these tracks are in the plane; for spheres give --dimensions 3");
        return settings_blame(s, "z", error);
    }
    TRY(points_read(s, name, f->dimensions, grid, error));
    if (!settings_given(s, "at")) return DRIFT_OK;
    scene bodies;
    TRY(scene_at(f, timing_start(f->motion, s), &bodies, error));
    const track *holder = scene_locate(&bodies, subtract3(user_point(grid, 0), f->motion->origin));
    scene_clear(&bodies);
    if (!holder) return DRIFT_OK;
    error_set(error, DRIFT_ERROR_INPUT, "at t = %s this point is inside the body of id %s",
              number_show(settings_number(s, "start")).text, number_show(holder->id).text);
    return settings_blame(s, "at", error);
}

/* ---- The task */

/* All of a batch differ only in their places. Each has a result for each of its ends. */
typedef struct {
    vector3 place;
    double start, digits, end_count;
    double ends[];
} shift_request;

static size_t request_size(size_t end_count) {
    return sizeof(shift_request) + end_count * sizeof(double);
}

static shift_request *request_at(const void *requests, size_t end_count, size_t i) {
    return (shift_request *)((const char *)requests + i * request_size(end_count));
}

drift_code shift_among_tracks(const measure_job *job, const void *requests, size_t count, void *results,
                              drift_error *error) {
    const shift_request *first = requests;
    size_t end_count = (size_t)first->end_count;
    vector3 *places = malloc(count * sizeof *places);
    if (!places) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) places[i] = request_at(requests, end_count, i)->place;
    drift_code code = passage_follow(&(passage){job->flow, job_engine(job), job->watch, (int)first->digits,
                                                first->start, first->ends, end_count, places, count, results},
                                     error);
    free(places);
    return code;
}

/* ---- The ends on one side of the start */

typedef struct {
    double time, remoteness;
    judged_shift *found; /* its row of the table */
} ordered_end;

typedef struct {
    const measure_job *job;
    const shift_table *table;
    ordered_end *ends;
    size_t end_count;
    double decay;
    /* For the particles in hand: */
    size_t open[AT_ONCE], open_count;
    void *requests;
    passage_result *results;
} side;

static int compare_ends(const void *a, const void *b) {
    return compare_doubles(&((const ordered_end *)a)->remoteness, &((const ordered_end *)b)->remoteness);
}

/* Two paths may agree by chance, or by taking the same steps. So the error is at least some tolerances of a
 * step, and more for a particle that has lingered at a stagnation point. There errors grow by the inverse of
 * its clearance, or as the exponential of how far it is carried. */
static double least_error(const tracks_flow *f, passage_result found, int digits) {
    double growth =
        1 / fmax(found.closest, fmax(exp(-3 * length3(found.shift) / f->least_radius), DBL_EPSILON));
    return MARGIN_TRACK_LEAST * (1 + growth / 10) * step_tolerance(f, digits, f->least_radius, INFINITY);
}

/* A lost path leaves an earlier result standing, if that has an error. */
static void judge(const side *s, passage_result found, int digits, judged_shift *p) {
    const tracks_flow *f = s->job->flow;
    vector3 shift = found.shift;
    double change = length3(subtract3(shift, p->shift)), radius = f->least_radius;
    if (isnan(shift.x) && p->status != DRIFT_PENDING) return;
    p->shift = shift;
    if (isnan(change)) return;
    p->error = change > PARTED * radius
                   ? INFINITY
                   : track_change_factor(f, s->decay, digits) * change + least_error(f, found, digits);
    p->status = p->error <= job_tolerance(s->job) * fmax(length3(shift), radius) ? DRIFT_DONE : DRIFT_INEXACT;
}

/* Keeps open the particles that are not done at all their ends. */
static drift_code try_digits(side *s, int digits, drift_error *error) {
    size_t n = s->end_count, still_open = 0;
    for (size_t k = 0; k < s->open_count; k++) {
        shift_request *r = request_at(s->requests, n, k);
        *r = (shift_request){s->table->places[s->open[k]], s->table->start, digits, (double)n};
        for (size_t e = 0; e < n; e++) r->ends[e] = s->ends[e].time;
    }
    TRY(job_run(s->job,
                &(request_batch){shift_among_tracks, request_size(n), n * sizeof *s->results,
                                 track_paths_in_block(s->job), s->requests, s->results, s->open_count},
                error));
    for (size_t k = 0; k < s->open_count; k++) {
        bool is_done = true;
        for (size_t e = 0; e < n; e++) {
            judged_shift *p = &s->ends[e].found[s->open[k]];
            judge(s, s->results[k * n + e], digits, p);
            is_done &= p->status == DRIFT_DONE;
        }
        if (!is_done) s->open[still_open++] = s->open[k];
    }
    s->open_count = still_open;
    return DRIFT_OK;
}

static drift_code follow_all(side *s, drift_error *error) {
    const shift_table *t = s->table;
    bool any_missed = false;
    for (size_t next = 0; next < t->count;) {
        for (s->open_count = 0; next < t->count && s->open_count < AT_ONCE; next++)
            if (s->ends->found[next].status != DRIFT_OVERLAP) s->open[s->open_count++] = next;
        for (int digits = track_digits_for(job_tolerance(s->job));
             digits <= MAX_TRACKS_DIGITS && s->open_count; digits += TRACKS_DIGITS_STEP)
            TRY(try_digits(s, digits, error));
        any_missed |= s->open_count > 0;
    }
    if (any_missed) track_note_gaps(s->job, s->decay);
    return DRIFT_OK;
}

/* `sign` is 1 for the later ends, and -1 for the earlier. */
static drift_code follow_side(side *s, double sign, drift_error *error) {
    const shift_table *t = s->table;
    s->end_count = 0;
    for (size_t e = 0; e < t->end_count; e++)
        if (sign * (t->ends[e] - t->start) > 0)
            s->ends[s->end_count++] = (ordered_end){t->ends[e], sign * t->ends[e], t->found + e * t->count};
    if (!s->end_count) return DRIFT_OK;
    qsort(s->ends, s->end_count, sizeof *s->ends, compare_ends);
    TRY(contacts_check(s->job->flow, (window){t->start, s->ends[s->end_count - 1].time}, &s->decay, error));
    return follow_all(s, error);
}

/* ---- The whole table */

static drift_code settle_without_paths(const tracks_flow *f, const shift_table *t, drift_error *error) {
    scene bodies;
    TRY(scene_at(f, t->start, &bodies, error));
    for (size_t i = 0; i < t->count; i++) {
        judged_shift unknown = {
            {NAN, NAN, NAN}, NAN, scene_locate(&bodies, t->places[i]) ? DRIFT_OVERLAP : DRIFT_PENDING};
        for (size_t e = 0; e < t->end_count; e++)
            t->found[e * t->count + i] = t->ends[e] == t->start && unknown.status == DRIFT_PENDING
                                             ? (judged_shift){.status = DRIFT_DONE}
                                             : unknown;
    }
    scene_clear(&bodies);
    return DRIFT_OK;
}

drift_code track_shifts_compute(const measure_job *job, const shift_table *table, drift_error *error) {
    TRY(settle_without_paths(job->flow, table, error));
    size_t at_once = table->count < AT_ONCE ? table->count : AT_ONCE;
    side *s = calloc(1, sizeof *s);
    if (!s) return NO_MEMORY(error);
    s->job = job;
    s->table = table;
    s->ends = calloc(table->end_count + 1, sizeof *s->ends);
    s->requests = calloc(at_once + 1, request_size(table->end_count));
    s->results = calloc(at_once * table->end_count + 1, sizeof *s->results);
    drift_code code = s->ends && s->requests && s->results ? follow_side(s, 1, error) : NO_MEMORY(error);
    if (!code) code = follow_side(s, -1, error);
    free(s->ends);
    free(s->requests);
    free(s->results);
    free(s);
    for (judged_shift *p = table->found; p < table->found + table->count * table->end_count; p++) {
        if (p->status != DRIFT_PENDING) continue;
        p->status = isnan(p->shift.x) ? DRIFT_FAILED : DRIFT_INEXACT;
        p->error = isnan(p->shift.x) ? NAN : INFINITY;
    }
    return code;
}
