#include "input/tracks/layout.h"

#include "input/cells/animals.h"
#include "input/cells/columns.h"
#include "input/cells/size_columns.h"

#include <stdlib.h>
#include <string.h>

static int place_of(const header *h, const column *c) {
    return c ? (int)(c - h->columns) : -1;
}

/* A note speaks of it, so it is not listed among the unused columns too. */
static void set_aside(header *h, column *c) {
    if (role_gives_value(c->role)) h->role_counts[c->role]--;
    c->role = ROLE_OTHER;
    c->accounted = true;
    c->chosen = false;
}

/* If every body of a row has a column that is named as its x is, with one of these words for the letter,
 * gives them all the role. */
static void assign_partners(header *h, const char *words, column_role role) {
    char word[16];
    for (int k = 0; !h->role_counts[role] && word_at(words, k, word, sizeof word); k++) {
        bool all = true;
        for (const column *x = h->columns; all && x < h->columns + h->width; x++)
            all = x->role != ROLE_X || animals_partner(h, x, word);
        for (const column *x = h->columns; all && x < h->columns + h->width; x++) {
            column *own = x->role == ROLE_X ? animals_partner(h, x, word) : NULL;
            if (own) header_assign(h, own, role);
        }
    }
}

/* ---- Sizes and shapes */

static void set_shapes_aside(reading *r) {
    header *h = &r->header;
    const column *first = NULL;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        column_role role = column_is_open(c) ? c->meaning.role : c->role;
        if (role < ROLE_MAJOR || role > ROLE_OUTLINE) continue;
        if (!first) first = c;
        set_aside(h, c);
    }
    if (first)
        sheet_note(&r->sheet, r->sheet.at,
                   "columns of shapes and tilts, such as %s, are not used: tracked bodies are round",
                   header_label(h, first).text);
}

/* Among tracks, `a` is as likely an acceleration. */
static drift_code settle_sizes(reading *r, const track_options *options, drift_error *error) {
    static const char *const words[] = {[ROLE_RADIUS] = "radius|r", "diameter", "area", "volume"};
    header *h = &r->header;
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (column_goes_by(c, "a")) c->meaning.role = ROLE_UNKNOWN;
    for (column_role role = ROLE_RADIUS; h->role_counts[ROLE_X] > 1 && role <= ROLE_VOLUME; role++)
        if (!sizes_column(h)) assign_partners(h, words[role], role);
    bool both = header_open_column(h, ROLE_AREA) && header_open_column(h, ROLE_VOLUME);
    bool in_space = options->dimensions ? options->dimensions == 3 : h->role_counts[ROLE_Z];
    column_role passed_over = !both ? ROLE_UNKNOWN : in_space ? ROLE_AREA : ROLE_VOLUME;
    if (!sizes_column(h) && !r->by_place) {
        drift_code code = sizes_assign_by_name(h, options->radius_given, passed_over, error);
        if (!options->radius_given) TRY(code);
    }
    const column *size = sizes_column(h);
    if (!size || !options->radius_given) return DRIFT_OK;
    sheet_note(&r->sheet, r->sheet.at, "the key radius takes the place of the sizes in %s",
               header_label(h, size).text);
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (role_is_size(c->role)) set_aside(h, c);
    return DRIFT_OK;
}

drift_code layout_refuse_unknown_size(const header *h, const track_options *options, drift_error *error) {
    if (options->radius_given || sizes_column(h)) return DRIFT_OK;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (!column_is_open(c) || !c->has_numbers) continue;
        column_role role = name_has_word(c->names[0], "area") ? ROLE_AREA
                           : column_goes_by(c, "a")           ? ROLE_RADIUS
                                                              : suggested_size(h, c);
        if (role != ROLE_UNKNOWN)
            return BAD_INPUT(
                error,
                "the column '%s' may be a size; give --radius, or say whether it is a radius, a diameter, an "
                "area or a volume, as in %s",
                header_label(h, c).text, columns_flag_for(h, c, role).text);
    }
    return DRIFT_OK;
}

/* ---- Ids */

/* The lower the better. TrackMate's ID and trackR's id number the spots, beside a column for the track.
 * trackR puts the user's corrections in track_fixed. */
static int rank_as_id(const column *c) {
    const char *name = c->names[0];
    if (!strcmp(name, "track_fixed")) return 0;
    if (strstr(name, "track") || name_has_word(name, "particle|individual|trajectory|identity")) return 1;
    if (name_has_word(name, "label|spot")) return 4;
    return c->role == ROLE_ID || name_has_word(name, "animal|fish|object|cell|bubble|body") ? 2 : 3;
}

static void list_ids(header *h, track_layout *l) {
    for (int rank = 0; rank <= 4; rank++)
        for (column *c = h->columns; c < h->columns + h->width && l->id_count < MAX_ID_COLUMNS; c++) {
            if (!column_names_animals(c) || rank_as_id(c) != rank || (h->role_counts[ROLE_ID] && !c->chosen))
                continue;
            l->id_ranks[l->id_count] = rank;
            l->ids[l->id_count++] = c;
        }
}

/* SLEAP may write inst0.track beside inst0.head.x, since inst0 is not always the same animal. */
static void assign_own_ids(header *h) {
    int count = 0;
    for (const column *c = h->columns; c < h->columns + h->width; c++)
        count += column_is_open(c) && column_goes_by(c, "*.track");
    for (column *c = h->columns; count == h->role_counts[ROLE_X] && c < h->columns + h->width; c++) {
        if (!column_is_open(c) || !column_goes_by(c, "*.track")) continue;
        header_assign(h, c, ROLE_ID);
        c->accounted = true;
    }
}

static drift_code settle_ids(header *h, track_layout *l, drift_error *error) {
    int bodies = h->role_counts[ROLE_X];
    if (bodies > 1 && !h->role_counts[ROLE_ID]) assign_own_ids(h);
    int ids = h->role_counts[ROLE_ID];
    if (ids && ids != bodies)
        return BAD_INPUT(error, "columns names %d id%s and %d x; name one id for each x, or none", ids,
                         ids == 1 ? "" : "s", bodies);
    if (bodies == 1) list_ids(h, l);
    /* Until one is found to tell the animals, they are unused columns like any other. */
    for (column *c = h->columns; c < h->columns + h->width; c++)
        if (!c->chosen && !c->accounted && column_names_animals(c)) c->role = ROLE_OTHER;
    return DRIFT_OK;
}

/* ---- Times */

/* The lower the better. Beside a frame, a slice or a step is something else. */
static int rank_as_clock(const column *c) {
    if (c->chosen) return -1;
    bool indirect = c->role == ROLE_FRAME && !strstr(c->names[0], "frame");
    return c->meaning.rank + (indirect ? RANK_INFERRED + 1 : 0);
}

/* The one that `columns` names, or else the first with the best name. Any others are left unused. */
static column *best_clock(header *h, column_role role) {
    column *best = NULL;
    int best_rank = 0;
    for (column *c = h->columns; c < h->columns + h->width; c++) {
        if (c->role != role || c->skipped) continue;
        int rank = rank_as_clock(c);
        if (!c->chosen) c->role = ROLE_OTHER;
        /* trackpy has `frame` twice. */
        if (best && !c->chosen && *c->names[0] && !strcmp(c->names[0], best->names[0])) c->accounted = true;
        if (best && rank >= best_rank) continue;
        best = c;
        best_rank = rank;
    }
    return best;
}

static drift_code pass_over_row(void *data, drift_error *error) {
    (void)data;
    (void)error;
    return DRIFT_OK;
}

/* Where no column is plainly of times or frames. If each row is a frame, the index of pandas or R may hold
 * either. */
static drift_code find_other_clock(reading *r, bool has_frame_rate, track_layout *l, drift_error *error) {
    header *h = &r->header;
    size_t line = r->sheet.at;
    TRY(rows_stream(&r->sheet, r->subject, h, pass_over_row, NULL, error));
    r->sheet.at = line;
    bool several = h->section.end < r->sheet.count;
    if (h->section.fixed_layout || (several && (l->body_count == 1 || h->section.has_number))) {
        l->when = WHEN_BY_SECTION;
        l->in_frames = !h->section.has_time;
        if (!h->section.has_time && !h->section.has_number)
            sheet_note(&r->sheet, line, "the frames give no times or numbers, so they are counted from 0");
        return DRIFT_OK;
    }
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        bool frames = strstr(c->names[0], "frame");
        bool times = strstr(c->names[0], "time") || name_has_word(c->names[0], "t|t0|t1|date|sec|secs|ms");
        if (column_is_open(c) && (frames || times))
            return BAD_INPUT(error, "the column '%s' may say when each row is; if so give %s, and if not, %s",
                             c->spelling, columns_flag_for(h, c, frames ? ROLE_FRAME : ROLE_TIME).text,
                             columns_flag_for(h, c, ROLE_UNKNOWN).text);
    }
    if (l->id_count)
        return BAD_INPUT(
            error,
            "no column is known to hold times or frames; name it, as in --columns t:NAME or --columns "
            "frame:NAME; or if the rows are one animal's frames, give %s",
            columns_flag_for(h, l->ids[0], ROLE_UNKNOWN).text);
    if (h->columns->role == ROLE_LABEL && !h->columns->skipped && h->columns->has_numbers)
        l->clock = h->columns;
    l->when = l->clock ? WHEN_BY_COLUMN : WHEN_BY_ROW;
    l->in_frames = !l->clock || has_frame_rate;
    sheet_note(&r->sheet, line, "no column is named for times or frames, so %s",
               l->clock ? "they are taken from the index in the first column"
                        : "the rows are taken for the frames 0, 1, 2, ...");
    return DRIFT_OK;
}

static drift_code settle_clock(reading *r, double frame_rate, track_layout *l, drift_error *error) {
    header *h = &r->header;
    const section *part = &h->section;
    if (h->role_counts[ROLE_TIME] > 1 || h->role_counts[ROLE_FRAME] > 1)
        return BAD_INPUT(error, "columns names several times or several frames for a row; name one");
    column *times = best_clock(h, ROLE_TIME), *frames = best_clock(h, ROLE_FRAME);
    bool only_frames_chosen = frames && frames->chosen && !(times && times->chosen);
    l->in_frames = frames && (!times || frame_rate || only_frames_chosen);
    l->clock = l->in_frames ? frames : times;
    if (!l->clock) TRY(find_other_clock(r, frame_rate != 0, l, error));
    if (l->clock) l->clock->role = l->in_frames ? ROLE_FRAME : ROLE_TIME;
    bool by_section = l->when == WHEN_BY_SECTION;
    bool has_both =
        by_section ? part->has_time && part->has_number && !part->number_is_time : times && frames;
    if (frame_rate && has_both) {
        l->in_frames = true;
        if (times) set_aside(h, times);
        sheet_note(&r->sheet, r->sheet.at,
                   "time is the frame's number over frame-rate, and the file's own times are not used");
    } else if (frames && !l->in_frames) {
        if (!times->chosen) l->witness = frames;
        set_aside(h, frames);
    }
    if (frame_rate && !l->in_frames)
        return BAD_INPUT(
            error,
            "frame-rate = %s would do nothing, since the file has times and no frames; leave it out%s%s",
            number_show(frame_rate).text, l->clock ? ", or if these are frames, give " : "",
            l->clock ? columns_flag_for(h, l->clock, ROLE_FRAME).text : "");
    return DRIFT_OK;
}

/* ---- The whole */

static drift_code list_bodies(const header *h, track_layout *l, drift_error *error) {
    if (!(l->bodies = malloc((size_t)l->body_count * sizeof *l->bodies))) return NO_MEMORY(error);
    l->size = sizes_column(h);
    for (int k = 0; k < l->body_count; k++) {
        body_cells *b = &l->bodies[k];
        for (int axis = 0; axis < 3; axis++)
            b->place[axis] = place_of(h, header_body_column(h, (column_role)(ROLE_X + axis), k));
        b->size = l->size ? place_of(h, header_body_column(h, l->size->role, k)) : -1;
        b->id = l->body_count > 1 ? place_of(h, header_body_column(h, ROLE_ID, k)) : -1;
    }
    return DRIFT_OK;
}

drift_code layout_settle(reading *r, const track_options *options, track_layout *l, drift_error *error) {
    header *h = &r->header;
    l->body_count = h->role_counts[ROLE_Y];
    if (h->role_counts[ROLE_X] != l->body_count)
        return BAD_INPUT(error, "columns names %d x and %d y; name one of each for every animal of a row",
                         h->role_counts[ROLE_X], l->body_count);
    set_shapes_aside(r);
    TRY(settle_sizes(r, options, error));
    TRY(columns_check(h, error));
    TRY(layout_refuse_unknown_size(h, options, error));
    TRY(settle_ids(h, l, error));
    TRY(settle_clock(r, options->frame_rate, l, error));
    column *flag = header_find(h, "missing|ignore");
    l->lost_flag = flag && column_is_open(flag) && l->body_count == 1 ? place_of(h, flag) : -1;
    if (flag && l->lost_flag >= 0) set_aside(h, flag);
    return list_bodies(h, l, error);
}
