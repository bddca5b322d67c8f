#include "input/tracks/text_file.h"

#include "base/limits.h"
#include "input/cells/cells.h"
#include "input/cells/columns.h"
#include "input/cells/preamble.h"
#include "input/cells/size_columns.h"
#include "input/tracks/counters.h"
#include "input/tracks/pass.h"
#include "input/tracks/quantile.h"

#include <stdlib.h>
#include <string.h>

#define MAX_LINES (MAX_SAMPLES + MAX_SAMPLES / 4) /* which leaves some for the lines between frames */
#define MAX_NOTES 16                              /* so that the summary is not crowded out */

static const subject tracked = {.noun = "sample",
                                .default_columns = "id, t, x and y",
                                .by_place = {[2] = "x,y"},
                                .has_sizes = true,
                                .in_space = true,
                                .moves = true};

/* ---- The header */

/* Frames with no bodies may come first. */
static drift_code read_header(reading *r, size_t *empty_frames, drift_error *error) {
    header *h = &r->header;
    sheet *s = &r->sheet;
    for (size_t start = 0;; start = h->section.first_row, ++*empty_frames) {
        TRY(preamble_read(s, r->subject, &r->choice, start, h, error));
        s->at = 0;
        if (h->section.first_row >= s->count)
            return BAD_INPUT(
                error, "there are no tracks: no line is a row of numbers, below a header such as id,t,x,y");
        if (!section_is_empty(&h->section)) break;
    }
    reading_blame_header(r);
    periodic_prefer_unwrapped(h);
    TRY(columns_settle(h, s, r->subject, &r->choice, &r->by_place, error));
    TRY(sheet_take(s, h->section.first_row, error));
    if (s->row.count <= h->width) header_survey(h, &s->row);
    if (!h->named && row_counts_columns(&s->row))
        sheet_note(s, s->at,
                   "this is read as a row; if it is pandas's header of numbered columns, remove it");
    reading_blame_header(r);
    return DRIFT_OK;
}

/* ---- The column of ids */

/* The file as it reads with one such column, or with none. */
typedef struct {
    pass pass;
    sightings sightings;
    conflict clash;
    counter_signs signs;
} attempt;

static void attempt_clear(attempt *a) {
    pass_clear(&a->pass);
    sightings_clear(&a->sightings);
    *a = (attempt){0};
}

static drift_code try_id(const pass *blank, const column *id, attempt *a, drift_error *error) {
    attempt_clear(a);
    a->pass = *blank;
    a->pass.id = id;
    TRY(pass_read(&a->pass, error));
    if (blank->layout->body_count == 1) a->signs = counters_look(&a->pass.samples);
    return samples_sort(&a->pass.samples, &a->sightings, &a->clash, error);
}

/* The column is empty, or has a new value in each row. */
static bool links_nothing(const attempt *a) {
    for (size_t k = 0; k < a->sightings.animal_count; k++)
        if (a->sightings.animals[k].count > 1) return false;
    return !a->clash.found;
}

/* Of how the samples are shared among the animals, whatever their ids. */
static uint64_t grouping_hash(const sightings *s) {
    uint64_t sum = 0;
    for (const animal *a = s->animals; a < s->animals + s->animal_count; a++)
        sum += hash_bytes(0, s->places + a->first, a->count * sizeof *s->places);
    return sum;
}

/* Among columns whose names are equally good, one that makes tracks without a conflict; else one with a
 * conflict; else NULL. Two that make different tracks are refused. */
static drift_code choose_among(const pass *blank, column *const *ids, int count, attempt *a, column **best,
                               drift_error *error) {
    const header *h = &blank->reading->header;
    bool best_is_sound = false;
    uint64_t grouping = 0;
    for (int k = 0; k < count; k++) {
        TRY(try_id(blank, ids[k], a, error));
        if (links_nothing(a) || (a->clash.found && *best)) continue;
        uint64_t own = count > 1 ? grouping_hash(&a->sightings) : 0;
        if (!best_is_sound) {
            *best = ids[k];
            best_is_sound = !a->clash.found;
            grouping = own;
        } else if (own != grouping) {
            reading_blame_header(blank->reading);
            return BAD_INPUT(
                error,
                "both %s and %s may tell the animals, and they give different tracks; choose, as in %s",
                (*best)->spelling, ids[k]->spelling, columns_flag_for(h, *best, ROLE_ID).text);
        }
    }
    return *best && a->pass.id != *best ? try_id(blank, *best, a, error) : DRIFT_OK;
}

static drift_code choose_id(const pass *blank, attempt *a, drift_error *error) {
    const track_layout *l = blank->layout;
    reading *r = blank->reading;
    const column *counter = NULL;
    for (int first = 0, end = 0; first < l->id_count; first = end) {
        column *best = NULL;
        while (end < l->id_count && l->id_ranks[end] == l->id_ranks[first]) end++;
        TRY(choose_among(blank, l->ids + first, end - first, a, &best, error));
        if (best) {
            best->role = ROLE_ID;
            best->accounted = true;
            return DRIFT_OK;
        }
        if (!counter && a->sightings.count) counter = a->pass.id;
    }
    if (!counter) return try_id(blank, NULL, a, error);
    reading_blame_header(r);
    return BAD_INPUT(
        error,
        "no value of %s has a place at two times, so there are no tracks; name the column of animals, as in "
        "--columns id:NAME; or if all rows are one animal's, give %s",
        header_label(&r->header, counter).text, columns_flag_for(&r->header, counter, ROLE_UNKNOWN).text);
}

static drift_code refuse_conflict(reading *r, const attempt *a, drift_error *error) {
    const conflict *c = &a->clash;
    char who[NAME_SIZE + 48], remedy[NAME_SIZE + 140];
    if (c->animal.length)
        format_text(who, sizeof who, "animal %.*s", c->animal.length < 40 ? c->animal.length : 40,
                    c->animal.name);
    else
        format_text(who, sizeof who, "animal %s", number_show(c->animal.value).text);
    if (a->pass.id)
        format_text(remedy, sizeof remedy,
                    "remove one, or if %s does not tell the animals, name the column that does, as in "
                    "--columns id:NAME",
                    header_label(&r->header, a->pass.id).text);
    else if (a->pass.layout->body_count == 1 && a->pass.layout->when == WHEN_BY_COLUMN)
        format_text(remedy, sizeof remedy,
                    "no column is known to tell the animals, so name it, as in --columns id:NAME");
    else
        format_text(remedy, sizeof remedy, "remove one, or give each frame a time of its own");
    r->sheet.at = c->lines[1];
    return BAD_INPUT(error, "%s has two places at %s %.15g, in lines %zu and %zu; %s", who,
                     a->pass.layout->in_frames ? "frame" : "the time",
                     c->time * (a->pass.layout->in_frames ? a->pass.frame_rate : 1), c->lines[0] + 1,
                     c->lines[1] + 1, remedy);
}

/* A column that the user has named, or whose name speaks of tracks, is not doubted. */
static void doubt_counter(const reading *r, attempt *a) {
    const header *h = &r->header;
    const column *id = a->pass.id;
    bool doubtful =
        !id || (!h->role_counts[ROLE_ID] && !h->section.fixed_layout && a->pass.layout->id_ranks[0] > 1);
    if (!doubtful || !a->signs.counts_rows) return;
    if (a->signs.shuffles)
        sheet_note(&r->sheet, r->sheet.at,
                   "%s may not tell the animals: it follows the order of each frame's rows, and many bodies "
                   "are far nearer to where another just was than to their own last place. If so, link the "
                   "frames with a tracker first",
                   id ? id->spelling : "that numbering");
    if (id && a->signs.frames_differ)
        format_text(a->sightings.doubt, sizeof a->sightings.doubt,
                    "%s seems only to number each frame's rows, since it leaves no number out and its tracks "
                    "jump; link the frames with a tracker, or if it does tell the animals, give %.150s",
                    id->spelling, columns_flag_for(h, id, ROLE_ID).text);
}

/* ---- Sizes */

/* Each animal has the median of its sizes, where they are known. */
static drift_code settle_radii(reading *r, const column *size, double *sizes, sightings *s,
                               drift_error *error) {
    size_t varying = 0;
    s->size_role = size->role;
    format_text(s->size_name, sizeof s->size_name, "%s", header_label(&r->header, size).text);
    for (animal *a = s->animals; a < s->animals + s->animal_count; a++) {
        double *own = sizes + a->first;
        size_t known = 0;
        bool varies = false;
        for (size_t i = 0; i < a->count; i++) {
            if (!(own[i] > 0)) continue;
            own[known++] = own[i];
            varies |= own[i] != own[0];
        }
        if (a->count < 2) continue;
        if (!known)
            return BAD_INPUT(error,
                             "animal %s has no positive %s in any row; give it one, or give --radius for all",
                             number_show(a->id).text, s->size_name);
        varying += varies;
        a->radius = radius_from(size->role, median(own, known));
        TRY(check_cylinder((drift_cylinder){0, 0, a->radius}, error));
    }
    if (varying)
        sheet_note(&r->sheet, r->sheet.at,
                   "%s varies in time for %zu of %zu animals, and each is given its median", s->size_name,
                   varying, s->animal_count);
    return DRIFT_OK;
}

/* ---- The whole */

/* The animals of a row go by DeepLabCut's individuals, or else by their x. */
static void note_animals(const reading *r, attempt *a) {
    const track_layout *l = a->pass.layout;
    const sheet *s = &r->sheet;
    sample_list *list = &a->pass.samples;
    bool by_columns =
        l->body_count > 1 && l->bodies[0].id < 0 && *r->header.columns[l->bodies[0].place[0]].spelling;
    for (size_t k = 0; by_columns && k < list->roster.count; k++) {
        const column *x = &r->header.columns[l->bodies[k].place[0]];
        const char *name = *x->animal ? x->animal : x->spelling;
        list->roster.entries[k] = (roster_entry){name, (int)strlen(name), .value = NAN};
    }
    if (a->pass.id && (l->id_count > 1 || !column_goes_by(a->pass.id, "id")) &&
        !r->header.role_counts[ROLE_ID])
        sheet_note(s, s->at, "the animals are told by %s", a->pass.id->spelling);
    if (by_columns || list->renumbered)
        roster_note(&list->roster, s, s->at);
    else if (!a->pass.id && l->body_count == 1)
        sheet_note(s, s->at, "no column tells the animals, so %s",
                   l->when == WHEN_BY_SECTION ? "they are numbered from 0 in the order of each frame's rows"
                                              : "all rows are taken for one animal's");
}

static flag_text flag_without_z(const header *h) {
    const column *z = header_column(h, ROLE_Z);
    return h->role_counts[ROLE_Z] == 1 ? columns_flag_for(h, z, ROLE_UNKNOWN)
                                       : (flag_text){"--columns '-:*z*'"};
}

static drift_code refuse_empty_column(const header *h, drift_error *error) {
    for (column_role role = ROLE_X; role <= ROLE_Z; role++) {
        const column *c = header_column(h, role);
        if (c && !c->has_numbers)
            return BAD_INPUT(error, "every sample is lost, since %s holds no numbers; %s%s",
                             header_label(h, c).text,
                             role == ROLE_Z ? "for tracks in a plane, give " : "name the places, as in ",
                             role == ROLE_Z ? flag_without_z(h).text : "--columns x:NAME,y:NAME");
    }
    return DRIFT_OK;
}

static unit_names find_units(const header *h, const pass *p, bool has_frame_rate) {
    const track_layout *l = p->layout;
    unit_names units = {0};
    if (l->in_frames && !has_frame_rate) units = (unit_names){.time = FRAME_UNIT};
    if (!l->in_frames && l->clock) column_unit(h, l->clock, units.time);
    if (p->dates.count) units = (unit_names){.time = "s"};
    columns_length_unit(h, units.length);
    return units;
}

static drift_code read_all(reading *r, const track_options *options, track_layout *l, attempt *a,
                           drift_error *error) {
    pass blank = {r, l, .frame_rate = options->frame_rate ? options->frame_rate : 1};
    TRY(read_header(r, &blank.sections, error));
    TRY(layout_settle(r, options, l, error));
    TRY(choose_id(&blank, a, error));
    TRY(numerals_check(&r->numerals, &r->sheet, a->pass.separator, error));
    if (a->clash.found) return refuse_conflict(r, a, error);
    reading_blame_header(r);
    if (!a->sightings.count) TRY(refuse_empty_column(&r->header, error));
    TRY(layout_refuse_unknown_size(&r->header, options, error));
    format_text(a->sightings.skip_z, sizeof a->sightings.skip_z, "%s", flag_without_z(&r->header).text);
    if (l->size) TRY(settle_radii(r, l->size, a->pass.samples.sizes, &a->sightings, error));
    a->sightings.clock = l->in_frames ? FRAME_CLOCK : TIME_CLOCK;
    a->sightings.units = find_units(&r->header, &a->pass, options->frame_rate != 0);
    note_animals(r, a);
    doubt_counter(r, a);
    pass_note(&a->pass);
    cells_note_unused_columns(r);
    sheet_note_the_rest(&r->sheet, 0, r->sheet.count, r->header.width);
    if (r->sheet.notes->count > MAX_NOTES) {
        r->sheet.notes->count = MAX_NOTES - 1;
        notes_add(r->sheet.notes, "%.100s: there are more notes on its lines, which are not shown",
                  r->sheet.name);
    }
    return DRIFT_OK;
}

static bool has_too_many_lines(const char *text) {
    size_t lines = 0;
    while (lines <= MAX_LINES && (text = strchr(text, '\n'))) {
        text++;
        lines++;
    }
    return lines > MAX_LINES;
}

drift_code text_file_read(const char *name, char *text, const track_options *options, sightings *result,
                          notes *remarks, drift_error *error) {
    if (has_too_many_lines(text))
        return BAD_INPUT(error, "%s has more lines than the limit of %d; take a part of the record", name,
                         MAX_LINES);
    reading r;
    track_layout layout = {0};
    attempt a = {0};
    drift_code code = cells_open(&r, name, text, &tracked, &options->keys, remarks, error);
    if (!code) code = cells_blame(&r, read_all(&r, options, &layout, &a, error), error);
    *result = a.sightings;
    pass_clear(&a.pass);
    free(layout.bodies);
    cells_close(&r);
    return code;
}
