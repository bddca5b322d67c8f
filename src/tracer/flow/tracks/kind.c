#include "tracer/flow/tracks/kind.h"

#include "input/tracks/tracks.h"
#include "job/placing.h"

#include <stdlib.h>

#define OF_TRACKS .family = "tracks"
#define PASSAGE_COMMANDS "displacement|trace|mixing|sweep"

const key tracks_keys[] = {
    {"tracks", KEY_INPUT, GEOMETRY, FLOW_COMMANDS, "FILE",
     .help = "a file of the bodies' places in time, as a tracker writes it", .group = "Tracks"},
    {"frame-rate", KEY_NUMBER, GEOMETRY, FLOW_COMMANDS, "RATE",
     "the frames in a unit of time, for tracks that have no times", .default_value = 1, .min = 1e-15,
     .max = 1e15},
    {"time-unit", KEY_TEXT, GEOMETRY, FLOW_COMMANDS, "NAME",
     "the name of the unit of time, for labels alone; a header such as t (s) gives it too",
     .check_text = unit_check_name},
    {"bridge", KEY_NUMBER, GEOMETRY, FLOW_COMMANDS, "N",
     "the most samples in a row that a track may lose, and still go on", .default_value = 20, .max = 1e9},
    {"interaction", KEY_CHOICE, GEOMETRY | CHANGES_RESULTS | ALWAYS_RECORDED, FLOW_COMMANDS, "full|none",
     .help = "the exact flow round all the tracked bodies, or the sum of what each would do alone",
     OF_TRACKS},
    {"start", KEY_LIST, CHANGES_RESULTS | MAY_BE_AXIS, "velocity|" PASSAGE_COMMANDS, "T",
     .help = "when particles are placed among tracks; by default, the record's first time", OF_TRACKS,
     .quantity = IS_TIME},
    {"duration", KEY_LIST, CHANGES_RESULTS, PASSAGE_COMMANDS, "LIST",
     .help = "how long they are followed, which may be negative; by default, to the record's end", OF_TRACKS,
     .quantity = IS_TIME},
    {0}};

/* A sweep's file has a row of these for each track, and so notices any change in them. */
enum { ID, FIRST, LAST, SAMPLES, RADIUS, CHECKSUM, SUMMARY_COLUMNS };

typedef struct {
    motion motion;
    double (*summary)[SUMMARY_COLUMNS];
} tracks_input;

const motion *input_motion(const flow_input *input) {
    return &((const tracks_input *)input->data)->motion;
}

static void free_input(void *data) {
    tracks_input *own = data;
    track_record_clear(&own->motion.record);
    free(own->motion.slopes);
    free(own->summary);
    free(own);
}

/* A radius that is an axis is 0. */
static drift_code summarise(const settings *s, tracks_input *own, drift_error *error) {
    const track_record *r = &own->motion.record;
    double shared = placing_shared_radius(s);
    if (!(own->summary = calloc(r->count + 1, sizeof *own->summary))) return NO_MEMORY(error);
    for (size_t k = 0; k < r->count; k++) {
        const track *t = &r->tracks[k];
        uint64_t hash = hash_bytes(1, r->times + t->first, t->count * sizeof *r->times);
        double *row = own->summary[k];
        row[ID] = t->id;
        row[FIRST] = r->times[t->first];
        row[LAST] = r->times[t->first + t->count - 1];
        row[SAMPLES] = (double)t->count;
        row[RADIUS] = t->radius > 0 ? t->radius : shared;
        row[CHECKSUM] = (double)(hash_bytes(hash, r->places + t->first, t->count * sizeof *r->places) >> 16);
    }
    return DRIFT_OK;
}

static drift_code read_record(const settings *s, track_record *record, notes *remarks, drift_error *error) {
    const setting *file = settings_get(s, "tracks");
    track_options options = {settings_reading_keys(s),
                             settings_given(s, "frame-rate") ? settings_number(s, "frame-rate") : 0,
                             settings_number(s, "bridge"), settings_given(s, "radius"),
                             settings_given(s, "dimensions") ? (int)settings_number(s, "dimensions") : 0};
    if (options.bridge != floor(options.bridge)) {
        error_set(error, DRIFT_ERROR_INPUT, "it counts samples, so it must be a whole number");
        return settings_blame(s, "bridge", error);
    }
    return file->held.tracks ? tracks_take(file->text, file->held.tracks, &options, record, remarks, error)
                             : tracks_read(file->text, file->held.text, &options, record, remarks, error);
}

static void note_swings(const settings *s, const motion *m, notes *remarks) {
    swings found = motion_find_swings(m, settings_number(s, "radius"));
    if (!found.count) return;
    const double *times = m->record.times + found.sample;
    notes_add(remarks,
              "the splines swing far beyond the samples in %zu step%s, and stir as if that were swum: id %s "
              "goes about %.3g away "
              "between t = %.15g and %.15g, where its samples are %.3g apart. If the times are very uneven, "
              "mend them or use frames; "
              "across a gap, give a smaller --bridge",
              found.count, found.count == 1 ? "" : "s", number_show(found.track->id).text, found.range,
              m->epoch + times[0], m->epoch + times[1], found.chord);
}

static drift_code read_tracks(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    tracks_input *own = input->data = calloc(1, sizeof *own);
    if (!own) return NO_MEMORY(error);
    input->free_data = free_input;
    const track_record *record = &own->motion.record;
    TRY(read_record(s, &own->motion.record, remarks, error));
    TRY(settings_take_units(s, &record->units, remarks, error));
    TRY(summarise(s, own, error));
    TRY(motion_fit(&own->motion, error));
    note_swings(s, &own->motion, remarks);
    if (!settings_given(s, "radius") && record->tracks[0].radius == 0)
        notes_add(remarks,
                  "the tracks have no sizes, so every radius is 1; give --radius, in the unit of x and y");
    /* That key is given just if they are in space, which decides whether results have a z. */
    settings_forget(s, "dimensions");
    if (record->dimensions == 3)
        TRY(settings_take(s, (drift_setting){"dimensions", "3"}, &(setting *){0}, error));
    input->bodies = record->count;
    input->arrays[input->array_count++] =
        (named_array){"tracks", own->summary[0], record->count * SUMMARY_COLUMNS, SUMMARY_COLUMNS};
    int axes = 0;
    bool has_radii = settings_list(s, "radius").count > 1;
    if (!has_radii || settings_list(s, "start").count > 1) input->default_axes[axes++] = "start";
    if (has_radii) input->default_axes[axes] = "radius";
    return DRIFT_OK;
}

static drift_code make_flow(const settings *s, const flow_input *input, void **result, drift_error *error) {
    tracks_flow *f = *result = calloc(1, sizeof *f);
    if (!f) return NO_MEMORY(error);
    const motion *m = input_motion(input);
    *f = (tracks_flow){m, m->record.dimensions, (interaction)settings_number(s, "interaction"),
                       settings_number(s, "radius"), .least_radius = INFINITY};
    for (const track *t = m->record.tracks; t < m->record.tracks + m->record.count; t++)
        f->least_radius = fmin(f->least_radius, track_radius(f, t));
    return DRIFT_OK;
}

const flow_kind tracks_kind = {.family = &tracks_family,
                               .description = "tracks, given with --tracks",
                               .chosen_by = "tracks",
                               .keys =
                                   "tracks|frame-rate|time-unit|bridge|interaction|radius|columns|dimensions",
                               .read = read_tracks,
                               .make = make_flow};
