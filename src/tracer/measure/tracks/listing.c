/* The tracks as they have been understood, and where their bodies are. */
#include "tracer/measure/tracks/measurements.h"

#include "tracer/measure/tracks/timing.h"

static const output track_outputs[] = {
    {"id", PRINTED, "of the animal, which after a long gap has another track", .extent = PER_ROW},
    {"first", PRINTED, "time of the track's first sample", .extent = PER_ROW, .quantity = IS_TIME},
    {"last", PRINTED, "time of the track's last sample", .extent = PER_ROW, .quantity = IS_TIME},
    {"samples", PRINTED, "how many places the track has", OUTPUT_LONG_COUNT, .extent = PER_ROW},
    {"bridged", PRINTED, "lost samples within the track", OUTPUT_LONG_COUNT, .extent = PER_ROW},
    {"length", PRINTED, "of the body's path", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"radius", PRINTED, "of the body", .extent = PER_ROW, .quantity = IS_LENGTH},
    {0}};

static drift_code list_tracks(const measure_job *job, record *result, drift_error *error) {
    const tracks_flow *f = job->flow;
    const motion *m = f->motion;
    for (size_t k = 0; k < m->record.count; k++) {
        const track *t = &m->record.tracks[k];
        window whole = {track_first(m, t), track_last(m, t)};
        TRY(job_count(job, "tracks", k, m->record.count, error));
        double row[] = {t->id,
                        m->epoch + whole.from,
                        m->epoch + whole.to,
                        (double)t->count,
                        (double)t->bridged,
                        track_length(m, t, whole),
                        track_radius(f, t)};
        TRY(record_add_row(result, track_outputs, row, NULL, error));
    }
    record_report(result, DRIFT_DONE);
    return DRIFT_OK;
}

const measurement tracks_measurement = {.family = &tracks_family,
                                        .name = "tracks",
                                        .summary = "each unbroken track, as it has been understood",
                                        .example = "drift tracks --tracks fish.csv --radius 12",
                                        .outputs = track_outputs,
                                        .compute = list_tracks};

static const output place_outputs[] = {
    {"track", PRINTED, "the track's row of the command tracks, from 0", OUTPUT_LONG_COUNT, .extent = PER_ROW},
    {"id", PRINTED, "of the animal", .extent = PER_ROW},
    {"t", PRINTED, "time", .extent = PER_ROW, .quantity = IS_TIME},
    {"x", PRINTED, "of the body's centre", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"y", PRINTED, "of the body's centre", .extent = PER_ROW, .quantity = IS_LENGTH},
    {"z", PRINTED, "of the body's centre", .extent = PER_ROW, ONLY_IN_SPACE, .quantity = IS_LENGTH},
    {"radius", PRINTED, "of the body", .extent = PER_ROW, .quantity = IS_LENGTH},
    {0}};

static drift_code add_place(const tracks_flow *f, const track *t, double user_time, vector3 place,
                            record *result, drift_error *error) {
    place = add3(place, f->motion->origin);
    double row[] = {(double)(t - f->motion->record.tracks),
                    t->id,
                    user_time,
                    place.x,
                    place.y,
                    place.z,
                    track_radius(f, t)};
    return record_add_row(result, place_outputs, row, NULL, error);
}

/* Without times, its own samples. */
static drift_code list_places(const measure_job *job, record *result, drift_error *error) {
    const tracks_flow *f = job->flow;
    const motion *m = f->motion;
    number_list times = settings_list(job->settings, "times");
    for (size_t k = 0; k < m->record.count; k++) {
        const track *t = &m->record.tracks[k];
        TRY(job_count(job, "tracks", k, m->record.count, error));
        for (size_t i = t->first; i < t->first + t->count && !times.count; i++)
            TRY(add_place(f, t, m->epoch + m->record.times[i], m->record.places[i], result, error));
        for (size_t i = 0; i < times.count; i++) {
            double time = timing_own(m, times.values[i]);
            if (track_is_present(m, t, time))
                TRY(add_place(f, t, times.values[i], track_place(m, t, time), result, error));
        }
    }
    record_report(result, DRIFT_DONE);
    return DRIFT_OK;
}

static drift_code settle_places(settings *s, flow_input *input, drift_error *error) {
    return timing_check_times(s, input, error);
}

const measurement places_measurement = {.family = &tracks_family,
                                        .name = "places",
                                        .summary =
                                            "where the bodies on tracks are, at their samples or at --times",
                                        .example = "drift places --tracks fish.csv --radius 12 --times 0,10",
                                        .outputs = place_outputs,
                                        .compute = list_places,
                                        .settle = settle_places};
