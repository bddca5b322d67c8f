/* The paths of particles in the laboratory. As in the plane, each is at x = 0 when t = 0. */
#include "tracer/measure/measurements.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "tracer/measure/points.h"
#include "tracer/measure/shifts.h"

#include <stdlib.h>

#define CHUNK 256 /* paths that are followed, and then given out */
#define SHOWN 8   /* stretches of time on either side of the passage, over which a path's points are spread */
#define LOOKS 8   /* in each step, for the particle's loops */

static const output outputs[] = {
    {"y0", PRINTED, "where the particle is at t = 0, on x = 0", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z0", PRINTED, "z of the particle at t = 0, when it is on x = 0", .extent = PER_ROW,
     .quantity = IS_LENGTH},
    {"t", PRINTED, "time", .extent = PER_ROW, .quantity = IS_TIME},
    {"x", PRINTED, "of the particle's place in the laboratory", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the particle's place in the laboratory", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the particle's place in the laboratory", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"xi", PRINTED, "drift", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"loops", PRINTED, "spells in which the particle moves backwards", OUTPUT_COUNT, .extent = PER_ROW},
    {"y_inf", PRINTED, "of the particle's place far upstream", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z_inf", PRINTED, "of the particle's place far upstream", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"status", PRINTED, "of the particle's path", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

/* A path from a place has two halves, backwards and forwards. One from far upstream is its second half alone.
 */
typedef struct {
    trajectory halves[2];
    const particle_shift *shifts[2]; /* of those; NULL for a half that it lacks */
    double zero;                     /* their time at t = 0 */
    vector3 offset;                  /* from D to the laboratory */
    vector3 start, upstream;
    double xi;
    int loops;
    drift_status status;
} traced_path;

static vector3 place_at(const traced_path *p, double t) {
    if (t == 0) return p->start;
    const trajectory *half = &p->halves[t > 0 || !p->halves[0].count];
    return half->count ? add3(p->offset, trajectory_shift(half, p->zero + t)) : (vector3){NAN, NAN, NAN};
}

/* The time that is so many steps into the whole path. */
static double time_after(const traced_path *p, double steps) {
    double behind = (double)p->halves[0].count, own = fabs(steps - behind);
    const trajectory *half = &p->halves[steps >= behind];
    size_t index = own < (double)half->count ? (size_t)own : half->count - 1;
    const path_piece *piece = &half->pieces[index];
    return time_of_sigma(half->stretch, piece->start + (own - (double)index) * piece->step) - p->zero;
}

static int count_loops(const traced_path *p) {
    size_t looks = LOOKS * (p->halves[0].count + p->halves[1].count);
    int loops = 0;
    bool backwards = false;
    for (size_t i = 1; i + 1 < looks; i++) {
        bool was_backwards = backwards;
        backwards = place_at(p, time_after(p, (double)(i + 1) / LOOKS)).x <
                    place_at(p, time_after(p, (double)i / LOOKS)).x;
        loops += backwards && !was_backwards;
    }
    return loops;
}

static void settle_from_upstream(const space_flow *f, traced_path *p) {
    const trajectory *whole = &p->halves[1];
    p->xi = p->shifts[1]->shift.x;
    p->status = p->shifts[1]->status;
    p->start = (vector3){0, NAN, NAN};
    if (!whole->count) return;
    size_t piece = 0; /* in which it first crosses x = 0 of the bodies' frame */
    while (piece + 1 < whole->count &&
           whole->pieces[piece + 1].terms->x - trajectory_time(whole, piece + 1) > -f->centre.x)
        piece++;
    p->zero = trajectory_crossing(whole, piece, (vector3){1, 0, 0}, 1, -f->centre.x);
    vector3 shift = trajectory_shift(whole, p->zero);
    p->offset = (vector3){-shift.x, p->upstream.y, p->upstream.z};
    p->start = add3(p->offset, shift);
}

static void settle_from_start(const space_flow *f, traced_path *p) {
    const particle_shift *back = p->shifts[0], *on = p->shifts[1];
    bool from_energy = !f->is_viscous && back->digits && on->digits; /* which does not cancel far out */
    p->xi = from_energy ? on->energy - back->energy : on->shift.x - back->shift.x;
    p->status = back->status > on->status ? back->status : on->status;
    p->upstream = add3(p->start, back->shift);
    p->offset = p->start;
    p->zero = -on->place.x;
    if (!p->halves[0].count || !p->halves[1].count) p->halves[0].count = p->halves[1].count = 0;
}

/* Paths are first followed to find the digits that each needs, and then again with those, to keep their
 * steps. */
typedef struct {
    const space_flow *flow;
    traced_path paths[CHUNK];
    particle_shift particles[2 * CHUNK];
    size_t count, particle_count;
    path_context contexts[MAX_PATH_DIGITS + 1];
} chunk;

static void add_path(chunk *c, vector3 start, bool from_start) {
    traced_path *p = &c->paths[c->count++];
    *p = (traced_path){.start = start, .upstream = start};
    vector3 place = subtract3(start, c->flow->centre);
    for (int k = !from_start; k < 2; k++) {
        particle_shift *half = &c->particles[c->particle_count++];
        *half = from_start ? (particle_shift){place, .distance = k ? INFINITY : -INFINITY}
                           : (particle_shift){.place = {INFINITY, place.y, place.z}};
        p->shifts[k] = half;
    }
}

static drift_code keep_steps(void *data, const work_piece *piece, drift_error *error) {
    chunk *c = data;
    traced_path *p = &c->paths[piece->first];
    for (int k = !p->shifts[0]; k < 2; k++) {
        const particle_shift *half = p->shifts[k];
        if (!half->digits) continue;
        path_context context = c->contexts[half->digits];
        context.watch = piece->watch;
        path_request request = particle_path(c->flow, half->place, half->distance, half->digits);
        TRY(tracer_follow(&context, &request, 1, &(path_result){0}, &p->halves[k], error));
    }
    (p->shifts[0] ? settle_from_start : settle_from_upstream)(c->flow, p);
    p->loops = count_loops(p);
    return DRIFT_OK;
}

static drift_code follow(const measure_job *job, chunk *c, drift_error *error) {
    TRY(shifts_compute(job, c->particles, c->particle_count, error));
    for (const particle_shift *p = c->particles; p < c->particles + c->particle_count; p++)
        if (p->digits) TRY(context_for(job, p->digits, &c->contexts[p->digits], error));
    return parallel_for(job->watch, c->count, 1, keep_steps, c, error);
}

/* The steps that lie within the time that is shown, found by bisection. */
static double steps_before(const traced_path *p, double t) {
    double low = 0, high = (double)(p->halves[0].count + p->halves[1].count);
    for (int i = 0; i < 50; i++) {
        double middle = (low + high) / 2;
        if (time_after(p, middle) < t)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* Without times, each step gets as many points, and one of them is the start. */
static drift_code add_rows(const settings *s, const traced_path *p, record *result, drift_error *error) {
    number_list times = settings_list(s, "times");
    bool spread = !times.count && p->halves[1].count && settings_number(s, "points") > 1;
    size_t count = times.count ? times.count : spread ? (size_t)settings_number(s, "points") : 1;
    double shown = SHOWN * p->halves[1].stretch + fabs(p->xi) + fabs(p->zero);
    double first = spread ? steps_before(p, -shown) : 0, range = spread ? steps_before(p, shown) - first : 0;
    double at_start = spread ? round((steps_before(p, 0) - first) / range * (double)(count - 1)) : 0;
    for (size_t i = 0; i < count; i++) {
        double t = times.count             ? times.values[i]
                   : (double)i == at_start ? 0
                                           : time_after(p, first + range * (double)i / (double)(count - 1));
        vector3 at = place_at(p, t);
        double row[] = {p->start.y,    p->start.z,    t,        at.x, at.y, at.z, p->xi, p->loops,
                        p->upstream.y, p->upstream.z, p->status};
        TRY(record_add_row(result, outputs, row, NULL, error));
    }
    return DRIFT_OK;
}

static drift_code read_starts(const measure_job *job, point_grid *grid, drift_error *error) {
    const settings *s = job->settings;
    bool from_start = settings_given(s, "y0");
    number_list times = settings_list(s, "times");
    if (from_start == settings_given(s, "y-inf") || settings_given(s, from_start ? "z-inf" : "z0"))
        return BAD_INPUT(
            error, "trace needs either --y0 and --z0, or --y-inf and --z-inf, as in --y0 1.05,1.5 --z0 0.2");
    if (times.count && settings_given(s, "points"))
        return BAD_INPUT(error, "give either --points or --times, not both");
    TRY(points_read_lists(s, (const char *[]){from_start ? "y0" : "y-inf", from_start ? "z0" : "z-inf", NULL},
                          grid, error));
    for (size_t i = 0; i < grid->count && from_start; i++)
        TRY(space_check_point(job->flow, (vector3){0, user_point(grid, i).x, user_point(grid, i).y}, error));
    return check_coordinates("times", times.values, times.count, error);
}

typedef struct {
    size_t misses, endless;
} tally;

static drift_code list_paths(const measure_job *job, const point_grid *grid, chunk *c, tally *t,
                             record *result, drift_error *error) {
    c->flow = job->flow;
    for (size_t next = 0; next < grid->count;) {
        TRY(job_count(job, "paths", next, grid->count, error));
        for (c->count = c->particle_count = 0; c->count < CHUNK && next < grid->count; next++)
            add_path(c, (vector3){0, user_point(grid, next).x, user_point(grid, next).y},
                     settings_given(job->settings, "y0"));
        drift_code code = follow(job, c, error);
        for (traced_path *p = c->paths; p < c->paths + c->count; p++) {
            if (!code) code = add_rows(job->settings, p, result, error);
            for (int k = 0; k < 2; k++) trajectory_clear(&p->halves[k]);
            record_report(result, p->status);
            t->misses += p->status != DRIFT_DONE;
            t->endless += p->status == DRIFT_DONE && isinf(p->xi);
        }
        TRY(code);
    }
    return DRIFT_OK;
}

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    point_grid grid;
    tally t = {0};
    TRY(read_starts(job, &grid, error));
    chunk *c = malloc(sizeof *c);
    drift_code code = c ? list_paths(job, &grid, c, &t, result, error) : NO_MEMORY(error);
    free(c);
    TRY(code);
    if (t.endless)
        notes_add(job->remarks,
                  "note: %zu of %zu particles stay with the bodies: the drift is infinite, and the path is "
                  "not followed",
                  t.endless, grid.count);
    if (t.misses)
        notes_add(job->remarks, "%zu of %zu paths are inexact or failed: see status. " WHY_PATHS_MISS,
                  t.misses, grid.count);
    return DRIFT_OK;
}

const measurement space_trace_measurement = {.family = &tracer_family,
                                             .name = "trace",
                                             .outputs = outputs,
                                             .compute = compute,
                                             .not_for = "at",
                                             .tasks = {shift_particles}};
