#include "input/cells/cells.h"

#include "input/cells/columns.h"
#include "input/cells/entries.h"
#include "input/cells/frames.h"
#include "input/cells/preamble.h"
#include "input/cells/totals.h"
#include "input/text.h"

#include <stdlib.h>
#include <string.h>

#define NAMES_IN_A_NOTE 230 /* bytes */
#define NOTES_OF_NAMES 4

/* ---- Frames that follow each other, each a section of the file */

static drift_code read_section(reading *r, size_t start, drift_error *error) {
    header *h = &r->header;
    r->rows.count = 0;
    TRY(preamble_read(&r->sheet, r->subject, &r->choice, start, h, error));
    h->section.end = r->sheet.count;
    if (h->section.first_row >= r->sheet.count) return DRIFT_OK;
    reading_blame_header(r);
    TRY(columns_settle(h, &r->sheet, r->subject, &r->choice, &r->by_place, error));
    return rows_read(&r->rows, &r->sheet, r->subject, h, error);
}

static const column *frames_or_times(const header *h) {
    const column *frames = header_column(h, ROLE_FRAME);
    return frames ? frames : header_column(h, ROLE_TIME);
}

/* A section's own number, from a line above its rows or from its first row; or else its place among them. */
static double section_number(const reading *r, size_t place) {
    const column *frames = frames_or_times(&r->header);
    if (r->header.section.has_number) return r->header.section.number;
    return frames && r->rows.count ? cell_value(reading_text(r, 0, frames)) : (double)place;
}

/* Reads up to the section that the key `frame` asks for. *chosen says that the key has had its effect. */
static drift_code find_section(reading *r, bool *chosen, drift_error *error) {
    sheet *s = &r->sheet;
    const section *part = &r->header.section;
    size_t earlier_notes = s->notes->count;
    TRY(read_section(r, 0, error));
    bool several = part->end < s->count;
    double first = section_number(r, 0), number = first;
    if (several && !r->keys.has_frame) {
        for (s->at = part->end; !*sheet_excerpt(s, s->at).text;) s->at++;
        return BAD_INPUT(error,
                         "a second frame or table starts here, and one arrangement is read; choose it, as in "
                         "--frame %s for the first",
                         number_show(first).text);
    }
    *chosen = r->keys.has_frame && (several || (part->has_number && !frames_or_times(&r->header)));
    for (size_t place = 1; *chosen && !frame_matches(number, r->keys.frame); place++) {
        if (part->end == s->count) {
            s->at = 0;
            return BAD_INPUT(error, "there is no frame %s: the file has %zu, from --frame %s to --frame %s",
                             number_show(r->keys.frame).text, place, number_show(first).text,
                             number_show(number).text);
        }
        s->notes->count = earlier_notes;
        TRY(read_section(r, part->end, error));
        number = section_number(r, place);
    }
    if (several)
        sheet_note(s, part->first_row < s->count ? part->first_row : part->start,
                   "frame %s is read, from here to line %zu, and the others are not",
                   number_show(number).text, part->end);
    return DRIFT_OK;
}

/* ---- The columns that give no value */

static bool has_fractions(const reading *r, const column *c) {
    for (size_t k = 0; k < r->rows.count; k++)
        if (strpbrk(reading_text(r, k, c), ".,") && fmod(fabs(cell_value(reading_text(r, k, c))), 1) > 0)
            return true;
    return false;
}

static void survey_columns(reading *r) {
    for (size_t k = 0; k < r->rows.count; k++) {
        row cells = rows_get(&r->rows, k);
        header_survey(&r->header, &cells);
    }
    /* A column such as `bubble` names nothing if it holds 0.3 and 0.4. */
    for (column *c = r->header.columns; c < r->header.columns + r->header.width; c++)
        if ((c->role == ROLE_ID || c->role == ROLE_LABEL) && !c->chosen && has_fractions(r, c))
            c->role = c->meaning.rank < RANK_INFERRED ? ROLE_OTHER : ROLE_UNKNOWN;
}

static drift_code check_depth(reading *r, drift_error *error) {
    const header *h = &r->header;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (c->role != ROLE_DEPTH) continue;
        size_t first, change = first_change(r, c, &first);
        /* Several bodies in a row must also have the first one's z. */
        const column *other = !change && h->role_counts[ROLE_Y] > 1 ? header_column(h, ROLE_DEPTH) : c;
        if (!change && cells_agree(reading_text(r, 0, c), reading_text(r, 0, other))) continue;
        char what[NAME_SIZE + 100];
        format_text(what, sizeof what, "%s varies, from %.40s to %.40s",
                    *c->names[0] ? c->names[0] : header_label(h, c).text, reading_text(r, first, other),
                    reading_text(r, change, c));
        flag_text skip = columns_flag_for(h, c, ROLE_UNKNOWN);
        reading_blame_row(r, change);
        if (h->in_space)
            return BAD_INPUT(error,
                             "%s, but the flow has three dimensions; if it is time, choose a frame with "
                             "--frame, or to take all rows together, give %s",
                             what, skip.text);
        return BAD_INPUT(error,
                         "%s, but the flow has two dimensions; %sname it in "
                         "columns as x or y, or to project the %ss on to one plane, give %s",
                         what, r->subject->has_sizes ? "for bodies in space use --spheres, or " : "",
                         r->subject->noun, skip.text);
    }
    return DRIFT_OK;
}

/* The user knows of a column that is skipped, and one that is plainly of ids or labels has served to check
 * the rows. */
static bool needs_note(const column *c) {
    if (c->skipped || c->chosen || c->accounted) return false;
    if (c->role == ROLE_ID || c->role == ROLE_LABEL)
        return c->has_numbers && c->meaning.rank >= RANK_INFERRED;
    return (c->role == ROLE_UNKNOWN && c->has_cells) || (c->role == ROLE_OTHER && c->has_numbers);
}

void cells_note_unused_columns(reading *r) {
    const header *h = &r->header;
    char names[NAMES_IN_A_NOTE + NAME_SIZE + 4] = "";
    size_t length = 0;
    int written = 0, unnamed = 0;
    for (const column *c = h->columns; c < h->columns + h->width; c++) {
        if (!needs_note(c)) continue;
        if (length > NAMES_IN_A_NOTE && written + 1 < NOTES_OF_NAMES) {
            sheet_note(&r->sheet, r->sheet.at, "these columns are not used: %s", names);
            written++;
            length = 0;
        }
        if (length > NAMES_IN_A_NOTE)
            unnamed++;
        else
            length += (size_t)format_text(names + length, sizeof names - length, "%s%s", length ? ", " : "",
                                          header_label(h, c).text);
    }
    if (length) sheet_note(&r->sheet, r->sheet.at, "these columns are not used: %s", names);
    if (unnamed) sheet_note(&r->sheet, r->sheet.at, "nor are %d more columns after those", unnamed);
}

/* ---- The whole */

drift_code cells_open(reading *r, const char *name, char *text, const subject *what, const reading_keys *keys,
                      notes *remarks, drift_error *error) {
    *r = (reading){.subject = what,
                   .keys = *keys,
                   .header = {.in_space = what->in_space},
                   .sheet = {.name = name, .notes = remarks, .streams = what->moves}};
    if (!*text && is_among(name, STANDARD_INPUT "|/dev/fd/0|/proc/self/fd/0"))
        return BAD_INPUT(error,
                         "standard input is empty: under mpirun only one rank gets it, and it can be read "
                         "only once; put the rows in a file, and name that");
    drift_code code = choice_parse(keys->columns, &r->choice, error);
    if (!code) code = choice_fit(&r->choice, what, error);
    if (!code) code = sheet_open(&r->sheet, text, error);
    return cells_blame(r, code, error);
}

drift_code cells_blame(const reading *r, drift_code code, drift_error *error) {
    if (code) error_prefix(error, "%s:%zu", r->sheet.name, r->sheet.at + 1);
    return code;
}

void cells_close(reading *r) {
    free(r->choice.items);
    sheet_close(&r->sheet);
    free(r->header.columns);
    rows_clear(&r->rows);
    free(r->entries);
}

static drift_code read_all(reading *r, const cell_client *client, drift_error *error) {
    bool chosen = false;
    TRY(find_section(r, &chosen, error));
    TRY(totals_leave_out(r, error));
    if (!(r->rows_of_section = r->rows.count)) return DRIFT_OK;
    TRY(entries_check_widths(r, error));
    if (r->keys.has_frame && !chosen) TRY(frames_choose(r, error));
    survey_columns(r);
    TRY(frames_check(r, error));
    reading_blame_header(r);
    TRY(client->settle_columns(r, client->data, error));
    TRY(columns_check(&r->header, error));
    TRY(check_depth(r, error));
    TRY(entries_read(r, error));
    if (!r->count) return DRIFT_OK;
    TRY(totals_check(r, error));
    reading_blame_header(r);
    TRY(client->take_entries(r, client->data, error));
    reading_blame_header(r);
    cells_note_unused_columns(r);
    sheet_note_the_rest(&r->sheet, r->header.section.start, r->header.section.end, r->header.width);
    return DRIFT_OK;
}

drift_code cells_read(const char *name, char *text, const subject *what, const reading_keys *keys,
                      const cell_client *client, notes *remarks, drift_error *error) {
    reading r;
    drift_code code = cells_open(&r, name, text, what, keys, remarks, error);
    if (!code) code = cells_blame(&r, read_all(&r, client, error), error);
    if (!code && !r.count && r.skipped)
        code = BAD_INPUT(error, "%s holds no %ss: no row has a place%s", name, what->noun,
                         r.header.role_counts[ROLE_RADIUS] ? " and a radius"
                         : what->has_sizes                 ? " and any size"
                                                           : "");
    else if (!code && !r.count)
        code = BAD_INPUT(error,
                         "%s holds no %ss: no line is a row of %s; if rows hold words too, name %s in a "
                         "header or in columns",
                         name, what->noun, what->default_columns, header_places(&r.header));
    cells_close(&r);
    return code;
}

drift_code cells_check_count(reading *r, size_t found, drift_error *error) {
    const section *part = &r->header.section;
    if (!part->counted || part->count == found) return DRIFT_OK;
    r->sheet.at = part->count_line;
    return BAD_INPUT(error, "this announces %zu rows, and %zu follow; if it is no count, start it with #",
                     part->count, found);
}

bool cells_may_count_columns(const reading *r, char *flag, size_t size) {
    row first = rows_get(&r->rows, 0);
    if (r->header.named || !row_counts_columns(&first)) return false;
    size_t length = (size_t)format_text(flag, size, "--columns");
    for (int i = 0; i < first.count && length < size; i++)
        length += (size_t)format_text(flag + length, size - length, "%s%s:%d", i ? "," : " ",
                                      role_name(r->header.columns[i].role), i);
    return true;
}
