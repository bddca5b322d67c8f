/* The paths of particles in the laboratory. As in the plane, each is at x = 0 when t = 0. */
#include "tracer/measure/measurements.h"

#include "base/limits.h"
#include "tracer/measure/points.h"
#include "tracer/measure/shifts.h"

#define SHOWN 8 /* stretches of time on either side of the passage, over which a path's points are spread */
#define LOOKS 8 /* in each step, for the particle's loops */

static const output outputs[] = {
    {"y0", PRINTED, "where the particle is at t = 0, on x = 0", .extent = PER_ROW},
    {"z0", PRINTED, "of that place", .extent = PER_ROW},
    {"t", PRINTED, "time", .extent = PER_ROW},
    {"x", PRINTED, "of its place in the laboratory", .extent = PER_ROW},
    {"y", PRINTED, "of that place", .extent = PER_ROW},
    {"z", PRINTED, "of that place", .extent = PER_ROW},
    {"xi", PRINTED, "its drift", .extent = PER_ROW},
    {"loops", PRINTED, "spells in which it moves backwards", OUTPUT_COUNT, .extent = PER_ROW},
    {"y_inf", PRINTED, "of its place far upstream", .extent = PER_ROW},
    {"z_inf", PRINTED, "of that place", .extent = PER_ROW},
    {"status", PRINTED, "of its path", OUTPUT_STATUS, .extent = PER_ROW},
    {0}};

/* A path from a place has two halves, backwards and forwards. One from far upstream is its second half alone.
 */
typedef struct {
    trajectory halves[2];
    double zero;    /* their time at t = 0 */
    vector3 offset; /* from D to the laboratory */
    vector3 start, upstream;
    double xi;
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

/* Finds the digits that the particle needs, and then follows it with those, keeping its steps. */
static drift_code follow(const measure_job *job, particle_shift *particle, trajectory *kept,
                         drift_error *error) {
    TRY(shifts_compute(job, particle, 1, error));
    if (!particle->digits) return DRIFT_OK;
    path_context context;
    path_result result;
    TRY(context_for(job, particle->digits, &context, error));
    path_request request = particle_path(job->flow, particle->place, particle->distance, particle->digits);
    return tracer_follow(&context, &request, 1, &result, kept, error);
}

static drift_code trace_from_upstream(const measure_job *job, traced_path *p, drift_error *error) {
    const space_flow *f = job->flow;
    particle_shift particle = {.place =
                                   subtract3((vector3){INFINITY, p->upstream.y, p->upstream.z}, f->centre)};
    const trajectory *whole = &p->halves[1];
    TRY(follow(job, &particle, &p->halves[1], error));
    p->xi = particle.shift.x;
    p->status = particle.status;
    p->start = (vector3){0, NAN, NAN};
    if (!whole->count) return DRIFT_OK;
    size_t piece = 0; /* in which it first crosses x = 0 of the bodies' frame */
    while (piece + 1 < whole->count &&
           whole->pieces[piece + 1].terms->x - trajectory_time(whole, piece + 1) > -f->centre.x)
        piece++;
    p->zero = trajectory_crossing(whole, piece, (vector3){1, 0, 0}, 1, -f->centre.x);
    vector3 shift = trajectory_shift(whole, p->zero);
    p->offset = (vector3){-shift.x, p->upstream.y, p->upstream.z};
    p->start = add3(p->offset, shift);
    return DRIFT_OK;
}

static drift_code trace_from_start(const measure_job *job, traced_path *p, drift_error *error) {
    const space_flow *f = job->flow;
    vector3 place = subtract3(p->start, f->centre);
    particle_shift halves[2] = {{place, .distance = -INFINITY}, {place, .distance = INFINITY}};
    for (int k = 0; k < 2; k++) TRY(follow(job, &halves[k], &p->halves[k], error));
    bool from_energy =
        !f->is_viscous && halves[0].digits && halves[1].digits; /* which does not cancel far out */
    p->xi = from_energy ? halves[1].energy - halves[0].energy : halves[1].shift.x - halves[0].shift.x;
    p->status = halves[0].status > halves[1].status ? halves[0].status : halves[1].status;
    p->upstream = add3(p->start, halves[0].shift);
    p->offset = p->start;
    p->zero = -place.x;
    if (!p->halves[0].count || !p->halves[1].count) p->halves[0].count = p->halves[1].count = 0;
    return DRIFT_OK;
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
    double shown = SHOWN * p->halves[1].stretch + fabs(p->xi) + fabs(p->zero), loops = count_loops(p);
    double first = spread ? steps_before(p, -shown) : 0, range = spread ? steps_before(p, shown) - first : 0;
    double at_start = spread ? round((steps_before(p, 0) - first) / range * (double)(count - 1)) : 0;
    for (size_t i = 0; i < count; i++) {
        double t = times.count             ? times.values[i]
                   : (double)i == at_start ? 0
                                           : time_after(p, first + range * (double)i / (double)(count - 1));
        vector3 at = place_at(p, t);
        double row[] = {p->start.y,    p->start.z,    t,        at.x, at.y, at.z, p->xi, loops,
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

static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    point_grid grid;
    size_t misses = 0, endless = 0;
    TRY(read_starts(job, &grid, error));
    for (size_t i = 0; i < grid.count; i++) {
        TRY(job_count(job, "paths", i, grid.count, error));
        traced_path p = {.start = {0, user_point(&grid, i).x, user_point(&grid, i).y}};
        p.upstream = p.start;
        drift_code code =
            (settings_given(job->settings, "y0") ? trace_from_start : trace_from_upstream)(job, &p, error);
        if (!code) code = add_rows(job->settings, &p, result, error);
        for (int k = 0; k < 2; k++) trajectory_clear(&p.halves[k]);
        TRY(code);
        record_report(result, p.status);
        misses += p.status != DRIFT_DONE;
        endless += p.status == DRIFT_DONE && isinf(p.xi);
    }
    if (endless)
        notes_add(job->remarks,
                  "note: %zu of %zu particles stay with the bodies: the drift is infinite, and the path is "
                  "not followed",
                  endless, grid.count);
    if (misses)
        notes_add(job->remarks, "%zu of %zu paths are inexact or failed: see status. " WHY_PATHS_MISS, misses,
                  grid.count);
    return DRIFT_OK;
}

const measurement space_trace_measurement = {.family = &tracer_family,
                                             .name = "trace",
                                             .outputs = outputs,
                                             .compute = compute,
                                             .not_for = "at",
                                             .tasks = {shift_particles}};
