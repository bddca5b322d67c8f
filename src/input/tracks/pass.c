#include "input/tracks/pass.h"

#include "base/limits.h"
#include "input/cells/cells.h"
#include "input/cells/columns.h"
#include "input/cells/entries.h"
#include "input/cells/preamble.h"
#include "input/cells/totals.h"
#include "input/tracks/dates.h"

#include <stdlib.h>
#include <string.h>

static void count_row(const pass *p, tally *t) {
    if (!t->count++) t->first_line = p->reading->sheet.at;
}

/* ---- Cells */

static bool starts_with_digit(const char *cell) {
    cell += *cell == '-';
    return *cell >= '0' && *cell <= '9';
}

/* NaN if it is lost. */
static drift_code read_number(pass *p, int place, column_role role, double *value, drift_error *error) {
    reading *r = p->reading;
    const char *cell = row_text(&r->sheet.row, place);
    *value = NAN;
    if (!starts_with_digit(cell) && is_lost(cell)) return DRIFT_OK;
    drift_code code = numerals_read(&r->numerals, &r->sheet, role, cell, value, error);
    if (code) error_prefix(error, "%s", header_label(&r->header, &r->header.columns[place]).text);
    return code;
}

static drift_code read_clock(pass *p, double *value, drift_error *error) {
    const reading *r = p->reading;
    const track_layout *l = p->layout;
    int place = (int)(l->clock - r->header.columns);
    const char *cell = row_text(&r->sheet.row, place);
    if (!l->in_frames && date_read(cell, value)) {
        count_row(p, &p->dates);
    } else if (read_number(p, place, l->in_frames ? ROLE_FRAME : ROLE_TIME, value, error)) {
        column_label name = header_label(&r->header, l->clock);
        if (!looks_like_datum(cell))
            return BAD_INPUT(error,
                             "%s: '%.40s' is not a number; mend it, or if another column says when each row "
                             "is, name that, as in --columns t:NAME or --columns frame:NAME",
                             name.text, cell);
        if (l->in_frames || !strpbrk(cell + 1, ":/-")) return DRIFT_ERROR_INPUT;
        return BAD_INPUT(
            error,
            "%s: '%.40s' is neither a number nor a date such as 2024-03-01 12:00:05.25; write the times "
            "in seconds",
            name.text, cell);
    } else if (!isnan(*value)) {
        count_row(p, &p->numbers);
    }
    if (!p->dates.count || !p->numbers.count) return DRIFT_OK;
    return BAD_INPUT(error, "the times are dates in line %zu and numbers in line %zu; write them all alike",
                     p->dates.first_line + 1, p->numbers.first_line + 1);
}

/* NaN if the row does not say. */
static drift_code read_time(pass *p, double *time, drift_error *error) {
    const track_layout *l = p->layout;
    *time = l->when == WHEN_BY_ROW ? (double)p->rows : p->section_time;
    if (l->when == WHEN_BY_COLUMN) TRY(read_clock(p, time, error));
    if (l->in_frames) *time /= p->frame_rate;
    return isnan(*time) ? DRIFT_OK : check_coordinate("time", *time, error);
}

static drift_code read_flag(pass *p, bool *lost, drift_error *error) {
    const reading *r = p->reading;
    int place = p->layout->lost_flag;
    const char *cell = row_text(&r->sheet.row, place);
    *lost = false;
    if (!*cell || is_among(cell, "0|false|f|no|falsch|faux") || is_missing(cell) || cell_value(cell) == 0)
        return DRIFT_OK;
    *lost = is_among(cell, "1|true|t|yes|wahr|vrai|inf") || cell_value(cell) == 1;
    if (*lost) return DRIFT_OK;
    const char *name = r->header.columns[place].spelling;
    return BAD_INPUT(
        error,
        "%s is '%.40s', which is neither true nor false; if it does not mark lost rows, skip it with "
        "--columns -:%s",
        name, cell, name);
}

/* ---- Samples */

/* x is NaN if any coordinate is lost. */
static drift_code read_place(pass *p, const body_cells *b, vector3 *place, drift_error *error) {
    double values[3] = {0};
    for (int k = 0; k < 3; k++)
        if (b->place[k] >= 0) TRY(read_number(p, b->place[k], (column_role)(ROLE_X + k), &values[k], error));
    location at = scaling_apply(&p->scaling, &p->reading->header.section.box,
                                (location){values[0], values[1], values[2]});
    *place = (vector3){isnan(values[0]) || isnan(values[1]) || isnan(values[2]) ? NAN : at.x, at.y, at.z};
    return DRIFT_OK;
}

static drift_code read_size(pass *p, const body_cells *b, double *size, drift_error *error) {
    column_role role = p->layout->size->role;
    TRY(read_number(p, b->size, role, size, error));
    if (*size < 0)
        return BAD_INPUT(error,
                         "%s = %s must be positive; leave it empty where it is not known, or give --radius",
                         role_name(role), number_show(*size).text);
    if (isnan(*size)) *size = 0;
    return DRIFT_OK;
}

/* By its id, or else by its order in its row or its frame. *known is false if the row is no animal's. */
static drift_code find_animal(pass *p, int body, bool placed, uint32_t *number, bool *known,
                              drift_error *error) {
    const reading *r = p->reading;
    const track_layout *l = p->layout;
    int place = p->id ? (int)(p->id - r->header.columns) : l->bodies[body].id;
    const char *cell = row_text(&r->sheet.row, place);
    size_t order = l->when == WHEN_BY_SECTION && l->body_count == 1 ? p->rows_in_section - 1 : (size_t)body;
    *known = place < 0 || !is_missing(cell);
    if (!*known && placed) count_row(p, &p->no_id);
    if (!*known) return DRIFT_OK;
    roster_entry e = place < 0 ? (roster_entry){"", .value = (double)order}
                               : roster_entry_of(&r->sheet, &r->sheet.row.cells[place]);
    return roster_find(&p->samples.roster, e, number, error);
}

/* A clock that wraps round, or starts again with each video, would scramble the track. */
static drift_code check_witness(pass *p, sample s, drift_error *error) {
    const header *h = &p->reading->header;
    const track_layout *l = p->layout;
    if (!RESERVE(p->latest, p->latest_capacity, (size_t)s.animal + 1)) return NO_MEMORY(error);
    while (p->latest_count <= s.animal) p->latest[p->latest_count++] = (row_clocks){NAN, NAN, 0};
    row_clocks last = p->latest[s.animal];
    row_clocks own = p->latest[s.animal] = (row_clocks){
        s.time, cell_value(row_text(&p->reading->sheet.row, (int)(l->witness - h->columns))), s.line};
    if (!((own.time - last.time) * (own.frame - last.frame) < 0)) return DRIFT_OK;
    return BAD_INPUT(error,
                     "%s and %s disagree on whether this comes before line %zu, so one of them starts again; "
                     "say which to trust, "
                     "with %s and perhaps --frame-rate, or with %s",
                     l->clock->spelling, l->witness->spelling, last.line + 1,
                     columns_flag_for(h, l->witness, ROLE_FRAME).text,
                     columns_flag_for(h, l->clock, ROLE_TIME).text);
}

static drift_code take_body(pass *p, int body, double time, bool flagged, drift_error *error) {
    const reading *r = p->reading;
    const body_cells *b = &p->layout->bodies[body];
    sample s = {.line = (uint32_t)r->sheet.at, .time = time};
    bool known;
    TRY(read_place(p, b, &s.place, error));
    if (flagged && !isnan(s.place.x)) count_row(p, &p->flagged);
    if (flagged) s.place.x = NAN;
    bool placed = !isnan(s.place.x);
    if (isnan(time) && !placed) return DRIFT_OK;
    if (isnan(time))
        return BAD_INPUT(error, "this row has a place, and no %s; give it one, or remove it",
                         p->layout->in_frames ? "frame" : "time");
    TRY(find_animal(p, body, placed, &s.animal, &known, error));
    if (!known) return DRIFT_OK;
    if (placed && p->layout->witness) TRY(check_witness(p, s, error));
    if (placed && p->unwrapper.active)
        TRY(periodic_unwrap(&p->unwrapper, &r->header.section.box, &r->sheet.row, s.animal, &s.place, error));
    if (placed) TRY(check_place(s.place, error));
    if (placed && b->size >= 0) TRY(read_size(p, b, &s.size, error));
    return samples_add(&p->samples, s, error);
}

/* ---- Rows */

/* A row with fewer separators than the header has lost a cell, and the others may have moved up. That is
 * harmless if it ends before a body's x, or after all that is read. */
static drift_code check_short_row(const pass *p, drift_error *error) {
    const sheet *s = &p->reading->sheet;
    const header *h = &p->reading->header;
    int cells = 1;
    if (!s->row.count) return DRIFT_OK;
    for (const char *c = s->lines[s->at]; (c = strchr(c, s->row.separator)); c++) cells++;
    for (const column *c = h->columns + (cells < h->width ? cells : h->width); c < h->columns + h->width;
         c++) {
        if (c->role == ROLE_X) break;
        if (role_gives_value(c->role) || c == p->id || c == p->layout->clock)
            return BAD_INPUT(
                error,
                "this row has %d of the %d columns, and ends before %s; if the file is cut short, remove "
                "the row, or else leave an empty cell for each value that is missing",
                cells, h->width, header_label(h, c).text);
    }
    return DRIFT_OK;
}

/* Its label stands among the ids, or in the first column unless that holds classes, of which "average" could
 * be one. */
static bool is_total(const pass *p) {
    const sheet *s = &p->reading->sheet;
    const column *columns = p->reading->header.columns;
    int places[] = {columns->role <= ROLE_LABEL ? 0 : -1, p->id ? (int)(p->id - columns) : -1};
    for (size_t k = 0; k < COUNT(places); k++) {
        const char *cell = row_text(&s->row, places[k]);
        if (*cell >= 'a' && strchr("agmpstv", *cell) && totals_is_label(cell)) return true;
    }
    return false;
}

static drift_code take_row(void *data, drift_error *error) {
    pass *p = data;
    reading *r = p->reading;
    const row *cells = &r->sheet.row;
    const track_layout *l = p->layout;
    double time;
    bool flagged;
    if (!cells->count && l->when != WHEN_BY_ROW && (l->when == WHEN_BY_COLUMN || p->id)) return DRIFT_OK;
    if (is_total(p)) {
        count_row(p, &p->totals);
        return DRIFT_OK;
    }
    if (cells->count != r->header.width) {
        TRY(entries_check_width(r, *cells, p->rows, error));
        TRY(check_short_row(p, error));
    }
    if (l->when == WHEN_BY_ROW && p->rows && r->sheet.at > p->last_line + 1) count_row(p, &p->after_gap);
    if (!p->separator) p->separator = cells->separator;
    p->last_line = r->sheet.at;
    p->rows_in_section++;
    header_survey(&r->header, cells);
    TRY(read_time(p, &time, error));
    TRY(read_flag(p, &flagged, error));
    for (int body = 0; body < l->body_count; body++) TRY(take_body(p, body, time, flagged, error));
    p->rows++;
    return DRIFT_OK;
}

/* ---- Sections */

static drift_code start_section(pass *p, const section *first, drift_error *error) {
    const section *part = &p->reading->header.section;
    bool in_frames = p->layout->in_frames, numbered = in_frames ? part->has_number : part->has_time;
    p->rows_in_section = 0;
    p->section_time = !numbered ? (double)p->sections : in_frames ? part->number : part->time;
    periodic_start_frame(&p->unwrapper, &part->box);
    if (p->scaling.count && !part->box.given)
        return BAD_INPUT(
            error,
            "this frame's places are fractions of a box that it does not give; keep its ITEM: BOX BOUNDS");
    if (p->layout->when == WHEN_BY_SECTION &&
        (numbered != (in_frames ? first->has_number : first->has_time) ||
         part->number_is_time != first->number_is_time))
        return BAD_INPUT(
            error, "this frame does not give its time or its number as the first does; head them all alike");
    return DRIFT_OK;
}

static drift_code end_section(pass *p, drift_error *error) {
    reading *r = p->reading;

    TRY(cells_check_count(r, p->rows_in_section, error));
    if (!p->rows_in_first) p->rows_in_first = p->rows_in_section;
    if (p->layout->when != WHEN_BY_SECTION) return DRIFT_OK;
    r->sheet.at = r->header.section.first_row;
    if (p->layout->body_count > 1 && p->rows_in_section > 1)
        return BAD_INPUT(
            error, "this frame has %zu rows of several bodies each; give it one, or name a column of times",
            p->rows_in_section);
    if (p->id || p->rows_in_section == p->rows_in_first) return DRIFT_OK;
    return BAD_INPUT(
        error,
        "this frame has %zu rows and the first has %zu, so their order does not tell the animals; add a "
        "column of ids, or name it, as in --columns id:NAME",
        p->rows_in_section, p->rows_in_first);
}

static bool has_same_names(const header *h, const column *known, int width) {
    for (int i = 0; i < width && width == h->width; i++)
        if (strcmp(h->columns[i].names[0], known[i].names[0]) != 0 ||
            strcmp(h->columns[i].unit, known[i].unit) != 0)
            return false;
    return width == h->width;
}

/* The preamble of a later section is read into `next`, so that the columns keep their roles. Its notes would
 * repeat those of the first. */
static drift_code next_section(reading *r, header *next, drift_error *error) {
    header *h = &r->header;
    size_t earlier_notes = r->sheet.notes->count;
    TRY(preamble_read(&r->sheet, r->subject, &r->choice, h->section.end, next, error));
    r->sheet.notes->count = earlier_notes;
    h->section = next->section;
    h->line = next->line;
    if (h->section.first_row >= r->sheet.count || section_is_empty(&h->section) ||
        has_same_names(next, h->columns, h->width))
        return DRIFT_OK;
    reading_blame_header(r);
    return BAD_INPUT(
        error, "from here on the columns differ from those above; give all rows the same, or split the file");
}

static drift_code read_sections(pass *p, header *next, drift_error *error) {
    reading *r = p->reading;
    header *h = &r->header;
    const section first = h->section;
    for (; h->section.first_row < r->sheet.count; p->sections++) {
        r->sheet.at = h->section.start;
        TRY(start_section(p, &first, error));
        TRY(rows_stream(&r->sheet, r->subject, h, take_row, p, error));
        TRY(end_section(p, error));
        if (h->section.end == r->sheet.count) return DRIFT_OK;
        TRY(next_section(r, next, error));
    }
    return cells_check_count(r, 0, error);
}

drift_code pass_read(pass *p, drift_error *error) {
    reading *r = p->reading;
    header *h = &r->header, next = *h;
    const section first = h->section;
    size_t line = h->line;
    p->samples.has_sizes = p->layout->size;
    r->numerals = (numerals){0};
    periodic_settle(&p->unwrapper, h);
    TRY(scaling_find(h, &p->scaling, error));
    next.capacity = (size_t)h->width;
    if (!(next.columns = malloc(next.capacity * sizeof *next.columns))) return NO_MEMORY(error);
    memcpy(next.columns, h->columns, next.capacity * sizeof *next.columns);
    drift_code code = read_sections(p, &next, error);
    free(next.columns);
    h->section = first;
    h->line = line;
    return code;
}

static void note_rows(const pass *p, tally t, const char *what) {
    if (t.count)
        sheet_note(&p->reading->sheet, t.first_line, "%s: %zu of %zu, and this is the first", what, t.count,
                   p->rows + p->totals.count);
}

void pass_note(const pass *p) {
    const sheet *s = &p->reading->sheet;
    note_rows(p, p->no_id, "rows with a place and no id belong to no track, and are left out");
    note_rows(p, p->flagged, "rows that are marked as missing or to be ignored count as lost");
    note_rows(p, p->totals, "rows that sum up others are left out");
    if (p->after_gap.count)
        sheet_note(s, p->after_gap.first_line,
                   "the blank lines or comments above this row are not counted as frames");
    if (p->dates.count)
        sheet_note(s, p->dates.first_line,
                   "dates are read as seconds since 1970, in UTC unless they name a zone");
    periodic_note(&p->unwrapper, s, p->reading->header.line);
}

void pass_clear(pass *p) {
    samples_clear(&p->samples);
    free(p->unwrapper.bodies);
    free(p->latest);
}
