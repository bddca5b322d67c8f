/* The measurements of single particles among tracks: `displacement` of many, and `trace` of one. */
#include "tracer/measure/tracks/measurements.h"

#include "tracer/measure/points.h"
#include "tracer/measure/tracks/shifts.h"
#include "tracer/measure/tracks/timing.h"

#include <stdlib.h>

#define HELD_SHIFTS (1 << 22) /* that are worked out, and then given out */

static const output displacement_outputs[] = {
    {"x", PRINTED, "of the particle's place at the start", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the particle's place at the start", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the particle's place at the start", .extent = PER_ROW, ONLY_IN_SPACE,
     .quantity = IS_LENGTH},
    {"duration", PRINTED, "time for which the particle is followed", .extent = PER_ROW, .quantity = IS_TIME},
    {"shift_x", PRINTED, "displacement along x", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_y", PRINTED, "displacement along y", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"shift_z", PRINTED, "displacement along z", .extent = PER_ROW, ONLY_IN_SPACE, .quantity = IS_LENGTH},
    {"status", PRINTED, "of this particle; overlap if it starts in a body", OUTPUT_STATUS, .extent = PER_ROW},
    {"shift_error", PRINTED, "estimated absolute error of the displacement", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {0}};

static const output trace_outputs[] = {
    {"t", PRINTED, "time", .extent = PER_ROW, .quantity = IS_TIME},
    {"x", PRINTED, "of the particle's place", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the particle's place", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the particle's place", .extent = PER_ROW, ONLY_IN_SPACE, .quantity = IS_LENGTH},
    {"status", PRINTED, "of the path up to this time", OUTPUT_STATUS, .extent = PER_ROW},
    {"place_error", PRINTED, "estimated absolute error of the particle's place", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {0}};

/* The rows are the grid's points at each of the ends in turn. */
typedef struct {
    bool is_trace;
    point_grid grid;
    number_list labels; /* for each end: its duration, or for a trace the user's time */
    double *ends;
    vector3 *places;
    judged_shift *found;
    size_t misses;
} listing;

static drift_code add_row(listing *l, size_t end, size_t point, const judged_shift *p, record *result,
                          drift_error *error) {
    vector3 at = user_point(&l->grid, point), shift = add3(p->shift, (vector3){0}); /* no -0 */
    double label = l->labels.values[end];
    record_report(result, p->status == DRIFT_OVERLAP ? DRIFT_DONE : p->status);
    l->misses += p->status >= DRIFT_INEXACT;
    if (l->is_trace)
        return record_add_row(
            result, trace_outputs,
            (double[]){label, at.x + shift.x, at.y + shift.y, at.z + shift.z, p->status, p->error}, NULL,
            error);
    return record_add_row(result, displacement_outputs,
                          (double[]){at.x, at.y, at.z, label, shift.x, shift.y, shift.z, p->status, p->error},
                          NULL, error);
}

/* As many ends as can be held share their paths. */
static drift_code add_rows(const measure_job *job, listing *l, size_t points, size_t ends, record *result,
                           drift_error *error) {
    const motion *m = ((const tracks_flow *)job->flow)->motion;
    for (size_t end = 0; end < l->labels.count; end += ends)
        for (size_t first = 0; first < l->grid.count; first += points) {
            shift_table t = {timing_start(m, job->settings),
                             l->ends + end,
                             l->labels.count - end < ends ? l->labels.count - end : ends,
                             l->places,
                             l->grid.count - first < points ? l->grid.count - first : points,
                             l->found};
            for (size_t i = 0; i < t.count; i++)
                l->places[i] = subtract3(user_point(&l->grid, first + i), m->origin);
            TRY(track_shifts_compute(job, &t, error));
            for (size_t k = 0; k < t.count * t.end_count; k++)
                TRY(add_row(l, end + k / t.count, first + k % t.count, &l->found[k], result, error));
        }
    return DRIFT_OK;
}

/* `ends` must have been allocated, or be NULL. It is freed. */
static drift_code list_shifts(const measure_job *job, listing *l, record *result, drift_error *error) {
    size_t points = l->grid.count < HELD_SHIFTS ? l->grid.count : HELD_SHIFTS;
    size_t ends = l->labels.count < HELD_SHIFTS / points ? l->labels.count : HELD_SHIFTS / points;
    l->places = calloc(points, sizeof *l->places);
    l->found = calloc(points * ends + 1, sizeof *l->found);
    drift_code code =
        l->ends && l->places && l->found ? add_rows(job, l, points, ends, result, error) : NO_MEMORY(error);
    free(l->ends);
    free(l->places);
    free(l->found);
    if (l->misses)
        notes_add(job->remarks, "%zu of %zu %s are inexact or failed: see status. " WHY_TRACK_PATHS_MISS,
                  l->misses, l->grid.count * l->labels.count, l->is_trace ? "places" : "displacements");
    return code;
}

static drift_code compute_displacement(const measure_job *job, record *result, drift_error *error) {
    const motion *m = ((const tracks_flow *)job->flow)->motion;
    listing l = {.labels = settings_list(job->settings, "duration")};
    TRY(track_points_read(job, "displacement", &l.grid, error));
    l.ends = calloc(l.labels.count, sizeof *l.ends);
    for (size_t e = 0; l.ends && e < l.labels.count; e++)
        l.ends[e] = timing_window(m, job->settings, l.labels.values[e]).to;
    return list_shifts(job, &l, result, error);
}

static drift_code settle_displacement(settings *s, flow_input *input, drift_error *error) {
    track_settle_tolerance(s, TRACKS_TOLERANCE);
    return timing_settle_durations(s, input, error);
}

/* Without times, its points are evenly spread over the duration. */
static drift_code compute_trace(const measure_job *job, record *result, drift_error *error) {
    const settings *s = job->settings;
    const motion *m = ((const tracks_flow *)job->flow)->motion;
    number_list times = settings_list(s, "times");
    size_t count = times.count ? times.count : (size_t)settings_number(s, "points");
    listing l = {.is_trace = true};
    TRY(track_points_read(job, "trace", &l.grid, error));
    l.labels = (number_list){calloc(count, sizeof(double)), count};
    l.ends = l.labels.values ? calloc(count, sizeof *l.ends) : NULL;
    for (size_t e = 0; l.ends && e < count; e++) {
        double start = settings_number(s, "start"),
               so_far = e ? settings_number(s, "duration") * ((double)e / (double)(count - 1)) : 0;
        l.labels.values[e] = times.count ? times.values[e] : start + so_far;
        l.ends[e] = times.count ? timing_own(m, times.values[e]) : timing_window(m, s, so_far).to;
    }
    drift_code code = list_shifts(job, &l, result, error);
    free(l.labels.values);
    return code;
}

static drift_code settle_trace(settings *s, flow_input *input, drift_error *error) {
    if (!settings_given(s, "at"))
        return BAD_INPUT(error,
                         "among tracks, trace needs the particle's place at the start, as in --at 2,0.9");
    if (settings_given(s, "times") && (settings_given(s, "points") || settings_given(s, "duration")))
        return BAD_INPUT(error, "give either --times, or --points and --duration, not both");
    if (settings_list(s, "duration").count > 1) {
        error_set(error, DRIFT_ERROR_INPUT, "trace takes one duration; --times takes a list");
        return settings_blame(s, "duration", error);
    }
    TRY(timing_check_times(s, input, error));
    return settle_displacement(s, input, error);
}

const measurement tracks_displacement_measurement = {.family = &tracks_family,
                                                     .name = "displacement",
                                                     .outputs = displacement_outputs,
                                                     .compute = compute_displacement,
                                                     .tasks = {shift_among_tracks},
                                                     .not_for = "distance",
                                                     .settle = settle_displacement};

const measurement tracks_trace_measurement = {.family = &tracks_family,
                                              .name = "trace",
                                              .outputs = trace_outputs,
                                              .compute = compute_trace,
                                              .tasks = {shift_among_tracks},
                                              .not_for = "y0|y-inf|paired",
                                              .settle = settle_trace};
