#include "input/cells/preamble.h"

#include "input/cells/dump.h"
#include "input/cells/remark.h"

#include <stdlib.h>
#include <string.h>

/* R's V1, V2, ..., MATLAB's Var1, Var2, ..., or pandas's 0, 1, ... after an empty name for its index. */
static bool has_placeholders(const row *r) {
    int first = !*r->fields[0];
    bool numbered = r->count - first >= 2;
    for (int i = first; i < r->count && numbered; i++) {
        size_t stem = strcspn(r->fields[i], "0123456789");
        const char *number = r->fields[i] + stem;
        numbered = is_whole_number(number) && strtol(number, NULL, 10) == i - first + (stem > 0) &&
                   (stem ? strchr("vc", *r->fields[i]) != NULL : first);
    }
    return numbered;
}

/* A line of words between spaces may be a sentence, and is left until the rows' width can tell. */
static bool is_header(const row *r, const column_choice *choice) {
    if (columns_match(choice, r) || has_placeholders(r)) return true;
    if (!row_names_x_and_y(r) || row_count(r, looks_numeric) >= 2) return false;
    bool all_known = true;
    for (int i = 0; i < r->count; i++) all_known &= role_of(r->fields[i], NULL) != ROLE_UNKNOWN;
    return r->separator != ' ' || r->quoted[0] || r->count <= 3 || all_known;
}

/* A title has few numbers, but a row with a fault in it is not to pass for one. */
static bool looks_like_data(const row *r, const column_choice *choice) {
    int plain = row_count(r, is_plain_number), chosen = 0;
    if (r->count == 1) return looks_numeric(r->fields[0]);
    if (2 * row_count(r, looks_like_datum) > r->count) return true;
    if (is_plain_number(r->fields[0]) && is_plain_number(r->fields[1])) return true;
    for (int i = 0; !choice->by_header && i < choice->count && i < r->count; i++)
        chosen += choice->roles[i] <= ROLE_Y && looks_like_datum(r->fields[i]);
    if (chosen == 2) return true;
    if (r->separator != ' ') return plain >= (r->count <= 3 ? 1 : 2);
    return r->count == 2 && plain == 1 && strlen(r->fields[is_plain_number(r->fields[0])]) < 3;
}

static bool is_ruling(const char *field) {
    return strlen(field) > 1 && !field[strspn(field, "-=+:")];
}

static bool may_be_unit(const char *field) {
    return !strcmp(field, "-") || !looks_like_datum(field);
}

/* Finds the first row, and on the way all that can be known without it. */
static drift_code scan(sheet *s, const column_choice *choice, header *h, size_t *units, drift_error *error) {
    const row *r = &s->row;
    for (; h->first_row < s->count; h->first_row++) {
        TRY(sheet_take(s, h->first_row, h->separator, error));
        if (s->comment || row_count(r, is_ruling) == r->count) continue;
        if (r->count == 1 && is_whole_number(r->fields[0]) && !h->counted && !*units) {
            h->counted = true;
            h->count = strtoul(r->fields[0], NULL, 10);
            h->count_line = s->at;
        } else if (is_header(r, choice) && !(h->width && looks_numeric(r->fields[r->count - 1]))) {
            header_set(h, r, 0, s->at);
            h->separator = r->separator;
        } else if (h->width && !*units && r->count == h->width && row_count(r, may_be_unit) == r->count) {
            *units = s->at;
        } else if (h->width || looks_like_data(r, choice)) {
            break;
        }
    }
    return DRIFT_OK;
}

/* Whether the first two rows start with 1 and 2, or with 0 and 1. */
static bool rows_are_numbered(sheet *s, const header *h) {
    long numbers[2], found = 0;
    for (size_t line = h->first_row; line < s->count && found < 2; line++) {
        if (sheet_take(s, line, h->separator, NULL) || s->comment || !s->row.count) continue;
        numbers[found++] = is_whole_number(s->row.fields[0]) ? strtol(s->row.fields[0], NULL, 10) : -2;
    }
    return found == 2 && numbers[0] <= 1 && numbers[0] >= 0 && numbers[1] == numbers[0] + 1;
}

/* R and pandas write a name before each row, and none for that column. R quotes them unless told not to. */
static bool starts_with_row_name(const row *r, const header *h, bool numbered) {
    if (r->count < 3 || r->count == MOST_FIELDS || (h->width && r->count != h->width + 1)) return false;
    if (r->quoted[0] && !r->quoted[1] && !r->quoted[r->count - 1] && is_whole_number(r->fields[0]))
        return true;
    return h->separator && (!looks_like_datum(r->fields[0]) || (r->separator != ',' && numbered));
}

/* A column of values under an empty name is not a blank one. */
static void name_unnamed(header *h, const row *r) {
    for (int i = 1; i < h->width && i < r->count; i++)
        if (!*h->names[i] && *r->fields[i]) format_text(h->names[i], NAME_SIZE, "column %d", i + 1);
}

static void add_row_names(header *h, int width) {
    if (h->width) memmove(h->names[1], h->names[0], (size_t)h->width * sizeof h->names[0]);
    for (int i = 1; !h->width && i < width; i++) memcpy(h->names[i], (char[]){(char)('0' + i % 10), 0}, 2);
    h->names[0][0] = 0;
    h->width = width;
    h->row_names = true;
}

drift_code preamble_read(sheet *s, const column_choice *choice, bool radius_given, header *h, columns *c,
                         drift_error *error) {
    size_t units = 0; /* their line, which is never the first */
    TRY(dump_read_preamble(s, h, error));
    if (!h->known_kind) TRY(scan(s, choice, h, &units, error));
    if (h->first_row >= s->count) return DRIFT_OK;
    TRY(sheet_take(s, h->first_row, h->separator, error));
    int width = s->row.count;
    if (!h->width) TRY(remarks_read(s, choice, width, h, error));
    bool numbered = rows_are_numbered(s, h);
    TRY(sheet_take(s, h->first_row, h->separator, error));
    if (!h->known_kind && starts_with_row_name(&s->row, h, numbered)) add_row_names(h, width);
    if (h->row_names && !s->row.quoted[0] && numbered)
        sheet_note(s, "the first column is taken to number the rows");
    name_unnamed(h, &s->row);
    if (!h->separator && s->row.separator == '\t' && s->lines[s->at][strspn(s->lines[s->at], " ")] != '\t')
        h->separator = '\t'; /* so a later row that starts with a tab has an empty first field */
    if (h->width) s->at = h->line;
    TRY(columns_settle(c, s, h, choice, width, radius_given, error));
    TRY(columns_check_units(c, h, NULL, error));
    if (!units) return DRIFT_OK;
    TRY(sheet_take(s, units, h->separator, error));
    return columns_check_units(c, h, &s->row, error);
}
