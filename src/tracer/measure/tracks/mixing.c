/* How much the tracks stir the fluid. For bodies that keep their formation it is the steady flows' `mixing`.
 */
#include "tracer/measure/tracks/measurements.h"

#include "job/mixing.h"
#include "tracer/flow/tracks/contacts.h"
#include "tracer/measure/tracks/shifts.h"
#include "tracer/measure/tracks/squared_shift.h"
#include "tracer/measure/tracks/timing.h"

#define DEFAULT_TOLERANCE 1e-2
/* A motion that undoes itself mixes nothing. The tolerance is then of this part of a straight passage's
 * result. */
#define LEAST_MIXING 1e-6

static const output outputs[] = {
    {"duration", PRINTED, "of the window", .extent = PER_ITEM, .quantity = IS_TIME},
    {"distance", PRINTED, "the length of all paths, over the mean number of bodies present",
     .extent = PER_ITEM, .quantity = IS_LENGTH},
    {"squared_shift", EVERYWHERE, "integral of the squared displacement over the fluid", .extent = PER_ITEM,
     .quantity = IS_SQUARED_SHIFT},
    {"mixing", EVERYWHERE, "integral of the squared displacement over the fluid, over the distance",
     .extent = PER_ITEM, .stored_as = "passage_mixing", .error = "passage_mixing_error",
     .quantity = IS_MIXING},
    {"mixing_error", EVERYWHERE, "estimated absolute error of the passage's mixing", .extent = PER_ITEM,
     .stored_as = "passage_mixing_error", .quantity = IS_MIXING},
    {"status", PRINTED, "of this duration", OUTPUT_STATUS, .extent = PER_ITEM},
    {"diffusivity", PRINTED, "of a tracer, in the tracks' own units", .extent = PER_ITEM, .needs = "density",
     .quantity = IS_AREA_RATE},
    {0}};

/* Means over a window. */
typedef struct {
    double distance;
    formation bodies;
} travel;

static drift_code find_travel(const measure_job *job, window w, travel *result, drift_error *error) {
    const tracks_flow *f = job->flow;
    const motion *m = f->motion;
    double length = 0, present = 0;
    *result = (travel){.bodies.dimensions = f->dimensions};
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++) {
        window own = w;
        if (!track_clip(m, t, &own)) continue;
        if (watch_stop(job->watch)) return STOPPED(error);
        double share = (own.to - own.from) / (w.to - w.from), a = track_radius(f, t);
        length += track_length(m, t, own);
        present += share;
        result->bodies.bulk += share * PI * a * a * (f->dimensions == 2 ? 1 : 4 * a / 3);
    }
    if (length > 0) result->distance = length / present;
    return DRIFT_OK;
}

static drift_code measure_window(const measure_job *job, size_t item, record *result, drift_error *error) {
    const settings *s = job->settings;
    const tracks_flow *f = job->flow;
    double duration = settings_list(s, "duration").values[item], density = settings_number(s, "density"),
           decay;
    window w = timing_window(f->motion, s, duration);
    travel gone;
    squared_shift found = {.is_within = true};
    TRY(find_travel(job, w, &gone, error));
    TRY(suspension_check(gone.bodies, density, error));
    TRY(contacts_check(f, w, &decay, error));
    double straight =
        pow(f->least_radius, f->dimensions) * gone.distance * fmin(gone.distance, f->least_radius);
    if (gone.distance > 0) TRY(squared_shift_compute(job, w, decay, LEAST_MIXING * straight, &found, error));
    double per_distance = gone.distance > 0 ? 1 / gone.distance : 0;
    drift_status status = found.is_within ? DRIFT_DONE : isnan(found.value) ? DRIFT_FAILED : DRIFT_INEXACT;
    record_set_all(result, outputs, item,
                   (double[]){duration, gone.distance, found.value, found.value * per_distance,
                              found.error * per_distance, status,
                              found.value == 0 ? 0
                                               : suspension_diffusivity(gone.bodies, density,
                                                                        found.value / fabs(duration))});
    record_report(result, status);
    if (status != DRIFT_DONE) track_note_gaps(job, decay);
    if (status == DRIFT_FAILED)
        notes_add(job->remarks, "duration %g has failed: a path could not be followed", duration);
    if (status == DRIFT_INEXACT)
        notes_add(
            job->remarks,
            "duration %g is inexact: its estimated error is %.1e after %.0f particles, for a tolerance of %g",
            duration, found.error / found.value, found.particles, job_tolerance(job));
    return DRIFT_OK;
}

/* The longest windows are checked first, so that a refusal does not wait for the others' results. */
static drift_code compute(const measure_job *job, record *result, drift_error *error) {
    const tracks_flow *f = job->flow;
    number_list durations = settings_list(job->settings, "duration");
    for (int sign = -1; sign < 2 && durations.count > 1; sign += 2) {
        double longest = 0, decay;
        for (size_t k = 0; k < durations.count; k++) longest = fmax(longest, sign * durations.values[k]);
        if (longest > 0)
            TRY(contacts_check(f, timing_window(f->motion, job->settings, sign * longest), &decay, error));
    }
    for (size_t k = 0; k < durations.count; k++) TRY(measure_window(job, k, result, error));
    return DRIFT_OK;
}

static drift_code settle(settings *s, flow_input *input, drift_error *error) {
    track_settle_tolerance(s, DEFAULT_TOLERANCE);
    size_t count = settings_list(s, "duration").count;
    if (count > MAX_DISTANCES)
        return BAD_INPUT(error, "%zu durations are beyond the limit of %d", count, MAX_DISTANCES);
    return timing_settle_durations(s, input, error);
}

const measurement tracks_mixing_measurement = {.family = &tracks_family,
                                               .name = "mixing",
                                               .outputs = outputs,
                                               .in_every_sweep = true,
                                               .items = "duration",
                                               .compute = compute,
                                               .tasks = {sample_squared_shifts},
                                               .not_for = "distance",
                                               .settle = settle};
