/* Any source becomes sightings, which are then cut into tracks.
 *
 *     npy, array           an array, in a file or in memory
 *     text_file            rows of text, through the reader of cells, with
 *       layout             which columns hold the ids, the times, the places and the sizes
 *       roster, dates      ids that are names, and times that are dates
 *       periodic           bodies that wrap round a simulation's box
 *       pass               each row to its samples
 *       samples, counters  their sorting, and ids that only number rows
 *     gaps, jumps          what is bridged, and what looks like a mistake of the tracker's */
#include "input/tracks/tracks.h"

#include "input/text.h"
#include "input/tracks/gaps.h"
#include "input/tracks/jumps.h"
#include "input/tracks/npy.h"
#include "input/tracks/text_file.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_TRACK_FILE ((size_t)2048 << 20) /* bytes */

/* ---- From sightings to the record */

static drift_code settle_dimensions(sightings *s, int wanted, int *dimensions, drift_error *error) {
    size_t other = 0;
    while (other < s->count && s->places[other].z == s->places[0].z) other++;
    if (other < s->count && wanted == 2)
        return BAD_INPUT(
            error,
            "z varies, from %s to %s, but dimensions = 2; leave that out for spheres, or to project them on "
            "to one plane, %s%s",
            number_show(s->places[0].z).text, number_show(s->places[other].z).text,
            *s->skip_z ? "give " : "keep only x and y", s->skip_z);
    *dimensions = other < s->count || wanted == 3 ? 3 : 2;
    for (size_t i = 0; *dimensions == 2 && i < s->count; i++) s->places[i].z = 0;
    if (s->size_role == ROLE_AREA && *dimensions == 3)
        return BAD_INPUT(
            error,
            "in space, %s may be a body's projected area, its surface or its volume; give --radius, or if it "
            "is a volume, --columns 'volume:%s'",
            s->size_name, s->size_name);
    if (s->size_role == ROLE_VOLUME && *dimensions == 2)
        return BAD_INPUT(
            error,
            "%s is a volume, but the tracks lie in a plane; give --dimensions 3 for spheres in that plane, "
            "or --radius for circles",
            s->size_name);
    return DRIFT_OK;
}

static const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

static void note_summary(const char *name, const track_record *r, const gap_summary *g, notes *remarks) {
    double first = INFINITY, last = -INFINITY;
    for (const track *t = r->tracks; t < r->tracks + r->count; t++) {
        first = fmin(first, r->times[t->first]);
        last = fmax(last, r->times[t->first + t->count - 1]);
    }
    char bridged[80] = "", unbridged[100] = "", too_short[120] = "", unseen[48] = "";
    if (g->bridged)
        format_text(bridged, sizeof bridged, "; %zu gap%s bridged, of up to %.6g lost sample%s", g->bridged,
                    plural(g->bridged), g->longest_bridged, plural(g->longest_bridged > 1 ? 2 : 1));
    if (g->unbridged)
        format_text(unbridged, sizeof unbridged,
                    "; %zu gap%s of up to %.6g not bridged, being longer than the key bridge", g->unbridged,
                    plural(g->unbridged), g->longest);
    if (g->too_short)
        format_text(too_short, sizeof too_short, "; %zu track%s of one sample left out as too short",
                    g->too_short, plural(g->too_short));
    if (g->left_out)
        format_text(too_short + strlen(too_short), sizeof too_short - strlen(too_short),
                    ", and so %zu whole animal%s", g->left_out, plural(g->left_out));
    if (g->never_seen)
        format_text(unseen, sizeof unseen, "; %zu animal%s never seen", g->never_seen, plural(g->never_seen));
    notes_add(remarks, "%.80s: %zu animal%s in %zu track%s, in %s, from t = %.15g to %.15g%s%s%s%s", name,
              g->animals, plural(g->animals), r->count, plural(r->count),
              r->dimensions == 3 ? "space" : "the plane", first, last,
              g->bridged || g->unbridged ? bridged : "; no gaps", unbridged, too_short, unseen);
}

static void note_jumps(const char *name, const track_record *r, const jump_summary *j, notes *remarks) {
    const jump *worst = &j->worst;
    char exchanges[64] = "", partner[64] = "";
    if (j->exchanges)
        format_text(exchanges, sizeof exchanges, ", with %zu exchange%s of places", j->exchanges,
                    plural(j->exchanges));
    if (worst->partner)
        format_text(partner, sizeof partner, " and changes places with animal %s",
                    number_show(worst->partner->id).text);
    notes_add(remarks,
              "%.100s: %zu jump%s like swapped identities%s; at the worst, animal %s goes %.3g times the "
              "usual speed%s, just before t = %.15g. A jump stirs the fluid as if it were swum",
              name, j->count, j->count == 1 ? " looks" : "s look", exchanges,
              number_show(worst->track->id).text, worst->factor, partner, r->times[worst->sample]);
}

static drift_code make_record(const char *name, sightings *s, const track_options *options,
                              track_record *result, notes *remarks, drift_error *error) {
    gap_summary gaps;
    jump_summary jumps;
    if (!s->count)
        return BAD_INPUT(error, "every sample is lost: none has a finite number for each coordinate");
    TRY(settle_dimensions(s, options->dimensions, &result->dimensions, error));
    TRY(gaps_cut(s, options->bridge, result, &gaps, error));
    result->units = s->units;
    if (!result->count && gaps.unbridged)
        return BAD_INPUT(
            error, "no track has two samples, since every gap is longer than bridge = %s; give --bridge %s",
            number_show(options->bridge).text, number_show(gaps.longest).text);
    if (!result->count)
        return BAD_INPUT(
            error, "no animal is seen at two times, so there are no tracks; for one arrangement of bodies, "
                   "use --cylinders or --spheres");
    TRY(jumps_find(result, gaps.step, &jumps, error));
    if (jumps.count && *s->doubt) return BAD_INPUT(error, "%s", s->doubt);
    if (s->repeats)
        notes_add(remarks, "%.100s: %zu sample%s the time and the place of another, and left out", name,
                  s->repeats, s->repeats == 1 ? " is repeated with" : "s are repeated with");
    note_summary(name, result, &gaps, remarks);
    if (gaps.pauses)
        notes_add(remarks,
                  "%.100s: the times are uneven, and the tracks go on across %zu long step%s with no lost "
                  "sample to show a gap; the longest lasts %.6g from t = %.15g, and the median step is %.6g. "
                  "To cut a track there, add a row of nan, and give --bridge 0",
                  name, gaps.pauses, plural(gaps.pauses), gaps.longest_pause, gaps.pause_start, gaps.step);
    if (jumps.count) note_jumps(name, result, &jumps, remarks);
    return DRIFT_OK;
}

static drift_code blame(const char *name, drift_code code, drift_error *error) {
    if (code) error_prefix(error, "%s", name);
    return code;
}

/* ---- The sources */

static bool starts_with(const unsigned char *bytes, size_t size, size_t at, const char *text) {
    return size >= at + strlen(text) && !memcmp(bytes + at, text, strlen(text));
}

/* A zip archive has the name of its first member from byte 30 on, and that name's length in byte 26. */
static bool is_npz(const unsigned char *bytes, size_t size) {
    return size > 30 && starts_with(bytes, size, 0, "PK\3\4") &&
           starts_with(bytes, size, 26U + bytes[26], ".npy");
}

static drift_code check_start(const char *path, const unsigned char *bytes, size_t size, drift_error *error) {
    if (npy_has_signature(bytes, size))
        return blame(path, npy_parse(bytes, size, false, &(place_array){0}, error), error);
    if (is_npz(bytes, size))
        return BAD_INPUT(
            error,
            "%s is a .npz archive of arrays; save the places alone with numpy.save, as [sample, body, "
            "coordinate]",
            path);
    if (starts_with(bytes, size, 0, "\x89HDF"))
        return BAD_INPUT(
            error, "%s is an HDF5 file, which is not read as tracks; have the tracker export CSV", path);
    return text_refuse_binary(path, bytes, size, error);
}

static drift_code read_source(const char *name, const char *contents, const track_options *options,
                              sightings *s, notes *remarks, drift_error *error) {
    unsigned char *bytes = NULL;
    char *text = NULL;
    size_t size = contents ? strlen(contents) : 0;
    if (size > LARGEST_TRACK_FILE)
        return BAD_INPUT(error, "%s is larger than the limit of %zu MB", name, LARGEST_TRACK_FILE >> 20);
    drift_code code =
        contents ? DRIFT_OK : file_read(name, LARGEST_TRACK_FILE, check_start, &bytes, &size, error);
    if (!code && bytes && npy_has_signature(bytes, size)) {
        place_array array;
        code = npy_parse(bytes, size, true, &array, error);
        code = blame(name, code ? code : array_read(name, &array, options, s, remarks, error), error);
    } else if (!code) {
        code = text_decode(name, contents ? (const unsigned char *)contents : bytes, size, &text, error);
    }
    free(bytes);
    if (text) code = text_file_read(name, text, options, s, remarks, error);
    free(text);
    return code;
}

drift_code tracks_read(const char *name, const char *contents, const track_options *options,
                       track_record *result, notes *remarks, drift_error *error) {
    sightings s = {0};
    notes unwanted = {.count = 0};
    if (!remarks) remarks = &unwanted;
    drift_code code = read_source(name, contents, options, &s, remarks, error);
    if (!code) code = blame(name, make_record(name, &s, options, result, remarks, error), error);
    sightings_clear(&s);
    return code;
}

drift_code tracks_take(const char *name, const drift_track_array *array, const track_options *options,
                       track_record *result, notes *remarks, drift_error *error) {
    if (!array || !array->places) return BAD_INPUT(error, "%s: the places are NULL", name);
    place_array places = {(const unsigned char *)array->places,
                          {'f', .size = sizeof(double)},
                          array->samples,
                          array->bodies,
                          array->coordinates > 0 ? (size_t)array->coordinates : 0,
                          .times = array->times,
                          .radii = array->radii};
    sightings s = {0};
    drift_code code = array_read(name, &places, options, &s, remarks, error);
    if (!code) code = make_record(name, &s, options, result, remarks, error);
    sightings_clear(&s);
    return blame(name, code, error);
}

void track_record_clear(track_record *r) {
    free(r->tracks);
    free(r->times);
    free(r->places);
    *r = (track_record){0};
}
