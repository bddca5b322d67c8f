#include "input/cells/preamble.h"

#include "input/cells/fixed_layouts.h"
#include "input/cells/levels.h"
#include "input/cells/remark.h"
#include "input/cells/stamp.h"
#include "input/cells/xyz.h"

#include <stdlib.h>
#include <string.h>

#define MAX_PREAMBLE 10000 /* lines, in a file of tracks, which may be too long to search for a first row */

typedef struct {
    sheet *sheet;
    const subject *subject;
    const column_choice *choice;
    header *header;
    bool has_own_names, has_units; /* this section has */
    size_t last_name_row;
    int named_width;   /* of the last line that names x and y, be it a comment or perhaps a sentence */
    size_t last_title; /* 1 + its line, or 0 */
} preamble;

/* ---- What kind of line it is */

/* R's V1, V2, ..., MATLAB's Var1, Var2, ..., or pandas's 0, 1, ... after an empty name for its index. */
static bool has_placeholders(const row *r) {
    int first = !*row_text(r, 0);
    bool numbered = r->count - first >= 2;
    for (int i = first; i < r->count && numbered; i++) {
        const char *name = row_text(r, i);
        size_t stem = strcspn(name, "0123456789");
        numbered = is_whole_number(name + stem) && strtol(name + stem, NULL, 10) == i - first + (stem > 0) &&
                   (stem ? strchr("vc", *name) != NULL : first);
    }
    return numbered;
}

/* A line of words between spaces may be a sentence, and is left until the rows' width can tell. */
static bool is_header(const preamble *p, const row *r) {
    if (choice_matches(p->choice, r) || has_placeholders(r)) return true;
    if (row_count(r, looks_numeric) >= 2 || !row_names_x_and_y(r, p->subject->in_space)) return false;
    int listed = 0;
    for (int i = 0; i < r->count; i++)
        listed += listed_role(row_text(r, i), p->subject->in_space) != ROLE_UNKNOWN;
    return r->separator != ' ' || r->cells[0].quoted || (r->count <= 3 && listed >= 2) || listed == r->count;
}

static bool is_ruling(const char *cell) {
    return strlen(cell) > 1 && !cell[strspn(cell, "-=+:`")];
}

static bool is_no_unit(const char *cell) {
    if (*cell && strchr("([", *cell)) return looks_numeric(cell + 1) && !strchr(cell, '/');
    return !is_blank(cell) && looks_like_datum(cell);
}

/* As in "bob,-,-" or "bob,lost,lost": a unit of a column of names would be blank, or in brackets. */
static bool names_a_body(const header *h, const row *r) {
    bool named = false, lost = false;
    for (int i = 0; i < r->count; i++) {
        column_role role = h->columns[i].meaning.role;
        const char *text = row_text(r, i);
        named |= (role == ROLE_ID || role == ROLE_LABEL) && !is_blank(text) && !strchr("([", *text);
        lost |= role == ROLE_X && (is_blank(text) || is_among(text, "lost|unknown|gone|absent"));
    }
    return named && lost;
}

/* Below an airfoil's header, words may as well be a heading, unless they are lengths, in brackets or the
 * same. */
static bool holds_units(const preamble *p, const row *r) {
    if (!p->has_own_names || p->has_units || r->count < 2 || r->count > p->header->width) return false;
    if (row_count(r, is_no_unit) || (r->separator == ' ' && r->count != p->header->width)) return false;
    if (names_a_body(p->header, r)) return false;
    const char *last = row_text(r, r->count - 1);
    if (p->subject->may_be_airfoil)
        return strchr("([", *last) || is_among(last, "m|cm|mm|um|in|px") ||
               !strcmp(last, row_text(r, r->count - 2));
    for (int i = 0; i < r->count; i++)
        if (role_is_place(p->header->columns[i].meaning.role) && *row_text(r, i)) return true;
    return r->count == p->header->width;
}

static bool may_be_cell(const char *cell) {
    return !*cell || looks_like_datum(cell);
}

/* A title has few numbers, but a row with a fault in it is not to pass for one. */
static bool looks_like_data(const preamble *p, const row *r) {
    int plain = row_count(r, is_plain_number), chosen = 0;
    for (int i = 0; !p->choice->by_header && i < (int)p->choice->count && i < r->count; i++)
        chosen += role_is_place(p->choice->items[i].role) && looks_like_datum(row_text(r, i));
    if (chosen >= 2 || (r->count == p->named_width && row_count(r, looks_like_datum) >= 2)) return true;
    if (p->subject->may_be_airfoil && r->count == 1) return plain && !isnan(cell_value(row_text(r, 0)));
    if (p->subject->may_be_airfoil)
        return row_count(r, may_be_cell) == r->count ||
               (p->header->named && plain >= 2 && r->count >= p->header->width);
    if (p->has_own_names) return true;
    if (r->count == 1) return looks_numeric(row_text(r, 0));
    if (2 * row_count(r, looks_like_datum) > r->count) return true;
    if (is_plain_number(row_text(r, 0)) && is_plain_number(row_text(r, 1))) return true;
    if (r->separator != ' ') return plain >= (r->count <= 3 ? 1 : 2);
    return r->count == 2 && plain == 1 && strlen(row_text(r, is_plain_number(row_text(r, 0)))) < 3;
}

/* The number of cells of the next line after `line` that has any and is no comment, or 0. */
static int take_next_row(sheet *s, size_t line) {
    while (++line < s->count)
        if (!sheet_take(s, line, NULL) && !s->comment && s->row.count) return s->row.count;
    return 0;
}

/* MSES puts the four or five limits of its grid above rows of x and y. */
static bool gives_grid_limits(const preamble *p) {
    sheet *s = p->sheet;
    size_t line = s->at;
    int count = s->row.count;
    if (!p->subject->may_be_airfoil || p->header->named || count < 4 || count > 5) return false;
    bool limits = row_count(&s->row, is_plain_number) == count && take_next_row(s, line) < 4;
    sheet_take(s, line, NULL);
    return limits;
}

/* Among tracks, "0,,," is a frame in which all are lost. */
static bool gives_count(const preamble *p, const row *r) {
    if (p->subject->moves && p->has_own_names && strpbrk(p->sheet->lines[p->sheet->at], ",;\t")) return false;
    double count = cell_value(row_text(r, 0));
    return r->count == 1 && count >= 0 && count < 1e9 && count == floor(count) &&
           !p->header->section.counted && !p->has_units;
}

/* Before a later frame, one that is no comment must not pass for a faulty row. */
static bool is_stamp(const preamble *p) {
    const sheet *s = p->sheet;
    return p->header->section.start && row_count(&s->row, is_plain_number) < 2 &&
           stamp_read(s->lines[s->at], &(stamp){0});
}

/* ---- Reading them */

/* A row of names just below another gives the columns further names. */
static drift_code take_names(preamble *p, drift_error *error) {
    sheet *s = p->sheet;
    header *h = p->header;
    if (p->has_own_names && p->last_title <= p->last_name_row && s->row.count == h->width) {
        for (int i = 0; i < h->width; i++) column_add_name(h, &h->columns[i], row_text(&s->row, i), NULL);
    } else {
        if (p->has_own_names) s->accounted[h->line] = false;
        TRY(header_set(h, s, 0, s->row.count, error));
    }
    p->has_own_names = true;
    p->last_name_row = s->at;
    s->separator = s->row.separator;
    s->width = h->width;
    return DRIFT_OK;
}

static void take_units(preamble *p) {
    const row *r = &p->sheet->row;
    for (int i = 0; i < r->count; i++)
        if (*row_text(r, i)) format_text(p->header->columns[i].unit, NAME_SIZE, "%s", row_text(r, i));
    p->has_units = true;
}

/* Finds the first row, and on the way all that can be known without it. */
static drift_code scan(preamble *p, drift_error *error) {
    sheet *s = p->sheet;
    const row *r = &s->row;
    section *part = &p->header->section;
    for (; part->first_row < s->count; part->first_row++) {
        size_t line = part->first_row;
        TRY(sheet_take(s, line, error));
        if (p->subject->moves && line - part->start > MAX_PREAMBLE)
            return BAD_INPUT(error,
                             "none of the last %d lines is a row of numbers; have the tracker export CSV",
                             MAX_PREAMBLE);
        if (row_count(r, looks_numeric) < 2 &&
            (row_names_x_and_y(r, p->subject->in_space) || choice_matches(p->choice, r)))
            p->named_width = r->count;
        if (part->start && s->comment && row_names_x_and_y(r, p->subject->in_space))
            TRY(header_check_repeat(p->header, r, error));
        if (s->comment || !r->count) continue;
        if (row_count(r, is_ruling) == r->count) {
            /* it says nothing */
        } else if (gives_count(p, r)) {
            part->counted = true;
            part->count = (size_t)cell_value(row_text(r, 0));
            part->count_line = line;
        } else if (is_header(p, r) && !(p->has_own_names && looks_numeric(row_text(r, r->count - 1)))) {
            TRY(take_names(p, error));
        } else if (holds_units(p, r)) {
            take_units(p);
        } else if (gives_grid_limits(p)) {
            sheet_note(s, line, "these %d numbers are taken as MSES's limits of its grid, and are not used",
                       r->count);
        } else if (!is_stamp(p) && looks_like_data(p, r)) {
            break;
        } else {
            p->last_title = line + 1;
            continue;
        }
        s->accounted[line] = true;
    }
    return DRIFT_OK;
}

static bool has_decimals(const char *cell) {
    const char *point = strchr(cell, '.');
    return point && point[1] >= '0' && point[1] <= '9';
}

/* A title may hold a number, as NACA 2412 does. But it is not parted as the rows are, unless by spaces, and
 * then not all its words have decimals. */
static drift_code refuse_faulty_first_row(const preamble *p, int width, drift_error *error) {
    sheet *s = p->sheet;
    const row *r = &s->row;
    char separator = r->separator;
    if (!p->subject->may_be_airfoil || p->last_title <= (p->has_own_names ? p->last_name_row : 0))
        return DRIFT_OK;
    TRY(sheet_take(s, p->last_title - 1, error));
    bool like_a_row =
        r->separator == separator && (r->count == width || p->has_own_names) && row_count(r, is_plain_number);
    if (!like_a_row || (separator == ' ' && row_count(r, has_decimals) < r->count)) return DRIFT_OK;
    return BAD_INPUT(error, "'%s' may be a title or a faulty %s; start a title with #",
                     sheet_excerpt(s, s->at).text, p->subject->noun);
}

/* Whether the first two rows start with 1 and 2, or with 0 and 1. */
static bool rows_are_numbered(sheet *s, size_t first_row) {
    if (sheet_take(s, first_row, NULL) || !is_among(row_text(&s->row, 0), "0|1")) return false;
    double first = cell_value(row_text(&s->row, 0));
    return take_next_row(s, first_row) && is_whole_number(row_text(&s->row, 0)) &&
           cell_value(row_text(&s->row, 0)) == first + 1;
}

/* R and pandas write a name before each row, and none for that column. R quotes them unless told not to. */
static bool starts_with_row_name(const sheet *s, const header *h, bool numbered) {
    const row *r = &s->row;
    const row_cell *first = r->cells, *last = r->cells + r->count - 1;
    if (r->count < 3 || (h->named && r->count != h->width + 1)) return false;
    if (first->quoted && !first[1].quoted && !last->quoted && is_whole_number(first->text)) return true;
    return h->named && s->separator && (!looks_like_datum(first->text) || (r->separator != ',' && numbered));
}

/* Makes the header as wide as the rows are. */
static drift_code fit_to_first_row(sheet *s, header *h, drift_error *error) {
    size_t line = h->section.first_row;
    bool numbered = rows_are_numbered(s, line);
    TRY(sheet_take(s, line, error));
    bool row_names = !h->section.fixed_layout && !h->row_names && starts_with_row_name(s, h, numbered);
    if (!h->named && !h->row_names) TRY(header_reset(h, s->row.count - row_names, error));
    if (row_names) TRY(header_add_column(h, 0, "", error));
    h->row_names |= row_names;
    if (row_names && !s->row.cells[0].quoted && numbered)
        sheet_note(s, line, "the first column is taken to number the rows");
    /* Tabs before the first row's numbers only indent it, if it has enough cells without an empty one. */
    bool indented = s->lines[line][strspn(s->lines[line], " ")] == '\t' &&
                    (s->separator != '\t' || s->row.count > h->width);
    s->separator = (char)(indented ? 0 : s->row.separator);
    s->width = h->width;
    return DRIFT_OK;
}

/* A header that does not fit an airfoil's rows was its title after all, unless it starts with y or names a
 * surface. */
static bool was_title(const preamble *p, int width) {
    const header *h = p->header;
    sheet *s = p->sheet;
    if (!p->subject->may_be_airfoil || h->columns[0].meaning.role == ROLE_Y ||
        h->columns[h->width - 1].meaning.surface)
        return false;
    if (width < h->width) return s->separator == ' ';
    bool numbered = rows_are_numbered(s, h->section.first_row);
    return width == 3 && h->width == 2 && !sheet_take(s, h->section.first_row, NULL) &&
           *row_text(&s->row, 0) && !starts_with_row_name(s, h, numbered);
}

drift_code preamble_read(sheet *s, const subject *what, const column_choice *choice, size_t start, header *h,
                         drift_error *error) {
    preamble p = {s, what, choice, .header = h};
    h->section = (section){.start = start, .first_row = start};
    TRY(fixed_layout_read(s, h, error));
    if (!h->section.fixed_layout && what->has_sizes) TRY(xyz_read(s, choice, h, error));
    if (!h->section.fixed_layout || h->section.starts_with_reference) TRY(scan(&p, error));
    if (h->section.first_row >= s->count) return DRIFT_OK;
    TRY(sheet_take(s, h->section.first_row, error));
    int width = s->row.count;
    if (p.has_own_names && was_title(&p, width)) h->named = p.has_own_names = s->accounted[h->line] = false;
    TRY(sheet_take(s, h->section.first_row, error));
    TRY(refuse_faulty_first_row(&p, width, error));
    if (p.has_own_names) TRY(levels_read(s, h, error));
    if (!h->named && !start) TRY(remarks_read(s, what, choice, width, h, error));
    if (h->named) s->accounted[h->line] = true;
    if (!h->section.fixed_layout) stamp_number_section(s, h, NULL);
    return fit_to_first_row(s, h, error);
}
