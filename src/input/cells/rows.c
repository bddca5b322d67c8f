#include "input/cells/rows.h"

#include "input/cells/stamp.h"

#include <stdlib.h>
#include <string.h>

/* A line that is 0 here stands for none: the first line of a file is never among these. */
typedef struct {
    sheet *sheet;
    const subject *subject;
    header *header;
    row_taker *take;
    void *data;
    size_t count, last_row; /* of the rows so far, and the line of the last */
    row_list *list;         /* if they are kept */
    bool starts_block;
    size_t gap; /* a line since the first row that may part two frames, or stand for a lost fish */

    /* In an airfoil's file: */
    size_t heading;  /* the first line of words since the last row */
    size_t doubtful; /* one that may be a faulty row, if another row follows it */
    bool skipping;   /* a block that is no outline */
} scanner;

static drift_code keep_row(void *data, drift_error *error) {
    const scanner *p = data;
    row_list *list = p->list;
    const row *r = &p->sheet->row;
    if (list->count == MAX_ROWS)
        return BAD_INPUT(error, "there are more rows than the limit of %d", MAX_ROWS);
    if (!RESERVE(list->items, list->capacity, list->count + 1) ||
        !RESERVE(list->cells, list->cell_capacity, list->cell_count + (size_t)r->count))
        return NO_MEMORY(error);
    list->items[list->count++] =
        (listed_row){p->sheet->at, list->cell_count, r->count, r->separator, p->starts_block};
    memcpy(list->cells + list->cell_count, r->cells, (size_t)r->count * sizeof *r->cells);
    list->cell_count += (size_t)r->count;
    return DRIFT_OK;
}

static drift_code take_row(scanner *p, drift_error *error) {
    p->count++;
    p->last_row = p->sheet->at;
    p->sheet->accounted[p->last_row] = true;
    TRY(p->take(p->data, error));
    p->starts_block = false;
    return DRIFT_OK;
}

/* ---- Frames that follow each other */

static bool repeats_header(const scanner *p) {
    const row *r = &p->sheet->row;
    const header *h = p->header;
    if (r->count < 2 || row_count(r, is_plain_number)) return false;
    return row_names_x_and_y(r, h->in_space) ||
           (h->named && r->count == h->width && column_goes_by(&h->columns[0], row_text(r, 0)) &&
            column_goes_by(&h->columns[1], row_text(r, 1)));
}

static bool has_two_numbers(const row *r) {
    int found = 0;
    for (int i = 0; i < r->count && found < 2; i++) found += is_plain_number(row_text(r, i));
    return found == 2;
}

/* Another header or count, "ITEM:", or another stamp if the first row had one. */
static bool starts_frame(const scanner *p) {
    const sheet *s = p->sheet;
    const row *r = &s->row;
    const section *part = &p->header->section;
    bool airfoil = p->subject->may_be_airfoil;
    if (!s->comment && r->count == p->header->width && has_two_numbers(r) &&
        strcmp(row_text(r, 0), "item:") != 0)
        return false;
    stamp found;
    /* The first frame takes its number from a line like this one. An airfoil's headings must be alike. */
    if (part->has_number && stamp_read(s->lines[s->at], &found) &&
        (stamp_number_section(s, p->header, found.label) || !airfoil))
        return true;
    if (s->comment) return false;
    return !strcmp(row_text(r, 0), "item:") || (!airfoil && repeats_header(p)) ||
           (part->counted && r->count == 1 && is_whole_number(row_text(r, 0)));
}

/* A row of empty cells, the second of two blank lines as gnuplot parts its blocks, or a comment that repeats
 * the header or is a stamp. */
static bool is_gap(const scanner *p, size_t last_filled) {
    const sheet *s = p->sheet;
    const char *line = s->lines[s->at];
    if (s->comment) return repeats_header(p) || stamp_read(line, &(stamp){0});
    return !s->row.count && (strpbrk(line, ",;") || s->at > last_filled + 1);
}

/* ---- Words among an airfoil's rows */

static bool is_point(const scanner *p) {
    const row *r = &p->sheet->row;
    const header *h = p->header;
    int filled = 0;
    bool one_surface = r->count == 2 && h->role_counts[ROLE_Y] == 2;
    if (r->count > h->width || (r->separator == ' ' && r->count < h->width && !one_surface)) return false;
    for (int i = 0; i < h->width; i++) {
        const char *text = row_text(r, i);
        if (!role_is_place(h->columns[i].role)) continue;
        if (!is_plain_number(text) && !is_lost(text)) return false;
        filled += !is_blank(text);
    }
    return filled > 0;
}

static bool contains(const row *r, const char *words) {
    char word[24];
    for (int k = 0; word_at(words, k, word, sizeof word); k++)
        for (int i = 0; i < r->count; i++)
            if (strstr(row_text(r, i), word)) return true;
    return false;
}

static drift_code refuse_line(const scanner *p, size_t line, drift_error *error) {
    p->sheet->at = line;
    return BAD_INPUT(error, "'%s' is no %s of %d numbers; a comment starts with #",
                     sheet_excerpt(p->sheet, line).text, p->subject->noun, p->header->width);
}

static bool is_fraction(const char *cell) {
    return is_plain_number(cell) && strchr(cell, '.');
}

static bool starts_as_data(const row *r) {
    return !*row_text(r, 0) || looks_like_datum(row_text(r, 0));
}

/* Prose after the last row may hold dates and addresses, but a row with a fault is not to pass for prose. */
static bool is_faulty_row(const row *r, int width) {
    bool only_numbers = row_count(r, is_plain_number) >= 2 &&
                        row_count(r, is_plain_number) + row_count(r, is_blank) == r->count;
    if (r->count > width)
        return only_numbers || (is_plain_number(row_text(r, 0)) && is_plain_number(row_text(r, 1)));
    return starts_as_data(r) && (row_count(r, is_plain_number) || row_count(r, looks_like_datum) == width);
}

static drift_code take_prose(scanner *p, drift_error *error) {
    const row *r = &p->sheet->row;
    int data = row_count(r, looks_like_datum), width = p->header->width;
    if (is_faulty_row(r, width)) return refuse_line(p, p->sheet->at, error);
    if (data && !p->doubtful && (starts_as_data(r) || r->count == width || row_count(r, is_fraction) >= 2))
        p->doubtful = p->sheet->at;
    if (repeats_header(p)) TRY(header_check_repeat(p->header, r, error));
    if (!p->heading) p->heading = p->sheet->at;
    p->starts_block = true;
    if (r->count <= 3 && contains(r, "camber|chord|mean"))
        p->skipping = true;
    else if (contains(r, "surface|upper|lower|element"))
        p->skipping = false;
    return DRIFT_OK;
}

static void account_for(sheet *s, size_t first, size_t end) {
    while (first < end) s->accounted[first++] = true;
}

static drift_code take_airfoil_line(scanner *p, drift_error *error) {
    sheet *s = p->sheet;
    if (s->row.separator == '\t' && s->row.count == p->header->width + 1 && !*row_text(&s->row, 0)) {
        s->separator = 0; /* the tab only indents it */
        TRY(sheet_take(s, s->at, error));
    }
    if (!is_point(p)) return take_prose(p, error);
    if (p->doubtful) return refuse_line(p, p->doubtful, error);
    if (p->heading) {
        sheet_note(s, p->heading, "%s",
                   p->skipping ? "the points under this heading are no outline, and are not used"
                               : "these words among the points are taken as a heading");
        account_for(s, p->heading, s->at);
    }
    p->heading = 0;
    s->accounted[s->at] = true;
    return p->skipping ? DRIFT_OK : take_row(p, error);
}

/* Its other settings may follow them. */
static bool ends_aerodyn_points(const scanner *p) {
    const section *part = &p->header->section;
    return part->starts_with_reference && p->count == part->count &&
           is_among(row_text(&p->sheet->row, 1), "bl_file|numtabs");
}

/* ---- All lines */

static bool has_more_rows(sheet *s, size_t line) {
    while (++line < s->count)
        if (sheet_take(s, line, NULL) || (s->row.count && !s->comment)) return true;
    return false;
}

static bool has_only_empty_cells(const sheet *s) {
    return !s->comment && !s->row.count && s->separator && s->separator != ' ' &&
           strchr(s->lines[s->at], s->separator);
}

/* Among tracks such a row may be a frame in which all are lost, also if it is the first. */
static size_t first_line(const scanner *p) {
    const section *part = &p->header->section;
    size_t line = part->first_row;
    while (p->subject->moves && p->header->named && line > p->header->line + 1 && line > part->start &&
           !sheet_take(p->sheet, line - 1, NULL) && has_only_empty_cells(p->sheet))
        line--;
    return line;
}

static drift_code scan(scanner *p, drift_error *error) {
    sheet *s = p->sheet;
    const subject *what = p->subject;
    header *h = p->header;
    size_t last_filled = h->section.first_row, noted_gap = 0;
    h->section.end = section_is_empty(&h->section) ? h->section.first_row : s->count;
    for (size_t line = first_line(p); line < h->section.end; line++) {
        if (sheet_continues(s, line)) {
            last_filled = line;
            continue;
        }
        TRY(sheet_take(s, line, error));
        if (p->count && s->row.count && starts_frame(p)) {
            if (has_more_rows(s, line)) h->section.end = p->last_row + 1;
            break;
        }
        if (!p->gap && !what->may_be_airfoil && !what->moves && is_gap(p, last_filled)) p->gap = line;
        if (s->comment || s->row.count) last_filled = line;
        if (s->comment && repeats_header(p)) TRY(header_check_repeat(h, &s->row, error));
        if (what->moves && has_only_empty_cells(s)) TRY(p->take(p->data, error));
        if (s->comment || !s->row.count) {
            p->starts_block = true;
            continue;
        }
        if (ends_aerodyn_points(p)) break;
        noted_gap = p->gap;
        TRY(what->may_be_airfoil ? take_airfoil_line(p, error) : take_row(p, error));
    }
    if (noted_gap)
        sheet_note(s, noted_gap,
                   "empty rows and comments are passed over: the rows on both sides are one arrangement");
    if (p->heading) {
        sheet_note(s, p->heading, "the words after the last point are not used");
        account_for(s, p->heading, h->section.end);
    }
    return DRIFT_OK;
}

drift_code rows_read(row_list *list, sheet *s, const subject *what, header *h, drift_error *error) {
    scanner p = {s, what, h, keep_row, &p, .list = list};
    list->count = list->cell_count = 0;
    return scan(&p, error);
}

drift_code rows_stream(sheet *s, const subject *what, header *h, row_taker *take, void *data,
                       drift_error *error) {
    return scan(&(scanner){s, what, h, take, .data = data}, error);
}

void rows_clear(row_list *list) {
    free(list->items);
    free(list->cells);
}
