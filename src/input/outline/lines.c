#include "input/outline/lines.h"

#include "base/limits.h"
#include "input/cells/numerals.h"
#include "input/text.h"

#include <string.h>

#define ELEMENT_MARK 999 /* MSES's, as both x and y */

typedef struct {
    sheet *sheet;
    point_list *list;
    numerals numerals;
    char separator;
    int width, columns[2], z_column; /* from a header, or from the first point's line. The last may be -1. */
    bool named;
    double z;
    point_start next;
    bool skipping;     /* a block that is no outline */
    size_t doubtful;   /* the first line among the points that starts like a number and is no point */
    size_t words;      /* the first line of words after a point */
    size_t last_title; /* 1 + the latest line of words */
} scanner;

static bool is_number(const char *field) {
    return is_plain_number(field) && !strchr(field, ' ');
}

static bool contains(const row *r, const char *words) {
    char word[24];
    for (int k = 0; word_at(words, k, word, sizeof word); k++)
        for (int i = 0; i < r->count; i++)
            if (strstr(r->fields[i], word)) return true;
    return false;
}

/* As role_of, but x/c is x too. */
static column_role role_in_header(const char *field) {
    char name[NAME_SIZE];
    format_text(name, sizeof name, "%.*s", (int)strcspn(field, "/"), field);
    return role_of(name, NULL);
}

/* Takes the columns from a line that names x and y once each, and has no more fields than a point's. */
static void take_header(scanner *p, const row *r) {
    int places[ROLE_UNKNOWN + 1], counts[ROLE_UNKNOWN + 1] = {0};
    for (int i = 0; i < r->count; i++) {
        column_role role = role_in_header(r->fields[i]);
        places[role] = i;
        counts[role]++;
    }
    if (counts[ROLE_X] != 1 || counts[ROLE_Y] != 1) return;
    p->named = true;
    p->width = r->count;
    p->columns[0] = places[ROLE_X];
    p->columns[1] = places[ROLE_Y];
    p->z_column = counts[ROLE_Z] ? places[ROLE_Z] : -1;
}

static void take_words(scanner *p) {
    sheet *s = p->sheet;
    const row *r = &s->row;
    take_header(p, r);
    if (s->comment) return;
    if (p->list->count && !p->words) p->words = s->at;
    if (p->next == FOLLOWS) p->next = STARTS_BLOCK;
    if (p->list->count && r->count <= 3 && contains(r, "camber|chord|mean"))
        p->skipping = true;
    else if (contains(r, "surface|upper|lower|element"))
        p->skipping = false;
}

static drift_code read_number(scanner *p, int column, const char *name, double *value, drift_error *error) {
    const row *r = &p->sheet->row;
    TRY(numerals_read(&p->numerals, p->sheet, *name == 'y', r->fields[column], value, error));
    return check_length(name, *value, error);
}

/* For the words just above the first point. A title such as NACA 2412 is like a point only if spaces part it.
 */
static bool may_be_faulty_point(const scanner *p, const char *line) {
    char separator = p->sheet->row.separator;
    int fields = 1;
    bool has_number = false;
    for (const char *at = line; *at; at++) {
        fields += *at == separator;
        if (at != line && at[-1] != separator) continue;
        char field[NAME_SIZE];
        format_text(field, sizeof field, "%.*s", (int)strcspn(at, (char[]){separator, 0}), at);
        has_number |= is_number(text_trim(field)) || !strncmp(field, "\uff10", 2); /* or a full-width digit */
    }
    return separator != ' ' && fields == p->width && has_number;
}

static drift_code take_point(scanner *p, drift_error *error) {
    const row *r = &p->sheet->row;
    point_list *list = p->list;
    double x, y, z = 0;
    TRY(read_number(p, p->columns[0], "x", &x, error));
    TRY(read_number(p, p->columns[1], "y", &y, error));
    if (p->z_column >= 0) TRY(read_number(p, p->z_column, "z", &z, error));
    if (x == ELEMENT_MARK && y == ELEMENT_MARK && list->count &&
        cabs(list->points[list->count - 1].z - list->points[0].z) <
            cabs(CMPLX(x, y) - list->points[0].z) / 2) {
        p->next = STARTS_ELEMENT;
        return DRIFT_OK;
    }
    if (list->count && z != p->z)
        return BAD_INPUT(
            error,
            "column %d varies, from %g to %g, but an outline has only x and y; name those two in a header",
            p->z_column + 1, p->z, z);
    if (list->count > DRIFT_MAX_POINTS + 1) /* with room for Lednicer's counts and a repeated point */
        return BAD_INPUT(error, "there are more points than the limit of %d", DRIFT_MAX_POINTS);
    if (!RESERVE(list->points, list->room, list->count + 1)) return NO_MEMORY(error);
    if (!list->count && p->last_title && may_be_faulty_point(p, p->sheet->lines[p->last_title - 1])) {
        p->sheet->at = p->last_title - 1;
        return BAD_INPUT(error, "'%.60s' may be a title or a faulty point; start a title with #",
                         text_trim(p->sheet->lines[p->sheet->at]));
    }
    if (p->words) {
        size_t at = p->sheet->at;
        p->sheet->at = p->words;
        sheet_note(p->sheet, "these words among the points are taken as a heading");
        p->sheet->at = at;
    }
    list->points[list->count++] = (listed_point){CMPLX(x, y), (long)p->sheet->at + 1, p->next};
    p->separator = r->separator;
    p->next = FOLLOWS;
    p->z = z;
    p->words = 0;
    return DRIFT_OK;
}

/* A line of numbers above the first point. Returns in *taken whether it is something else than a point. */
static drift_code take_preamble(scanner *p, bool *taken, drift_error *error) {
    sheet *s = p->sheet;
    int count = s->row.count;
    bool limits = (count == 4 || count == 5) && !p->width && !(p->named && count == p->width);
    *taken = count == 1 || limits;
    if (count == 1 && !p->list->count_line) {
        p->list->count_line = (long)s->at + 1;
        p->list->announced = number_read(s->row.fields[0], NULL);
        return DRIFT_OK;
    }
    if (limits) {
        sheet_note(s, "these %d numbers are taken as MSES's limits of its grid, and are not used", count);
        p->width = 2;
        return DRIFT_OK;
    }
    if (p->named && count == p->width) return DRIFT_OK;
    if (count == 1 || count > 3)
        return BAD_INPUT(
            error,
            "%d number%s where a point has x and y; if there are more columns, name x and y in a header",
            count, count == 1 ? "" : "s");
    if (p->named && p->width <= 3 && p->columns[0] > p->columns[1])
        return BAD_INPUT(error, "%d columns where the header has %d", count, p->width);
    *p = (scanner){s,
                   p->list,
                   .last_title = p->last_title,
                   .width = count,
                   .columns = {0, 1},
                   .z_column = count == 3 ? 2 : -1};
    return DRIFT_OK;
}

static bool is_point(const scanner *p, const row *r) {
    return p->width && r->count == p->width && is_number(r->fields[p->columns[0]]) &&
           is_number(r->fields[p->columns[1]]);
}

static drift_code refuse_doubtful(scanner *p, drift_error *error) {
    p->sheet->at = p->doubtful;
    return BAD_INPUT(error, "'%.60s' is no point of %d numbers; a comment starts with #",
                     text_trim(p->sheet->lines[p->doubtful]), p->width ? p->width : 2);
}

/* Words may start with a number only in the title, or in a sentence after the last point. */
static drift_code take_line(scanner *p, drift_error *error) {
    const row *r = &p->sheet->row;
    bool all_numbers = row_count(r, is_number) == r->count, taken = false;
    if (!p->list->count && all_numbers) TRY(take_preamble(p, &taken, error));
    if (taken) return DRIFT_OK;
    if (is_point(p, r)) {
        if (p->doubtful) return refuse_doubtful(p, error);
        if (!p->skipping) return take_point(p, error);
        if (p->words) {
            p->sheet->at = p->words;
            sheet_note(p->sheet, "the points under this heading are no outline, and are not used");
        }
        p->words = 0;
        return DRIFT_OK;
    }
    int data = row_count(r, looks_like_datum);
    bool starts_as_data = looks_like_datum(r->fields[0]) || (!*r->fields[0] && data);
    if (starts_as_data && (data >= 2 || (p->list->count && r->count <= p->width)) &&
        (p->list->count || data == r->count)) {
        p->doubtful = p->sheet->at;
        return refuse_doubtful(p, error);
    }
    if (p->list->count && data && !p->doubtful && (starts_as_data || r->count == p->width))
        p->doubtful = p->sheet->at;
    p->last_title = p->sheet->at + 1;
    take_words(p);
    return DRIFT_OK;
}

drift_code lines_read_points(sheet *s, point_list *list, drift_error *error) {
    scanner p = {s, list, .columns = {0, 1}, .z_column = -1};
    for (size_t line = 0; line < s->count; line++) {
        TRY(sheet_take(s, line, 0, error));
        if (s->comment && !list->count) take_words(&p);
        if (s->comment) continue;
        if (s->row.count)
            TRY(take_line(&p, error));
        else if (p.next == FOLLOWS)
            p.next = STARTS_BLOCK;
    }
    s->at = p.words;
    if (p.words) sheet_note(s, "the words after the last point are not used");
    return numerals_check(&p.numerals, s, p.separator, error);
}
