#include "input/cells/entries.h"

#include <string.h>

drift_code entries_check_width(const reading *r, row cells, size_t k, drift_error *error) {
    const header *h = &r->header;
    if (cells.count == 1 && !looks_like_datum(row_text(&cells, 0)))

        return BAD_INPUT(error, "'%.40s' is no row; a comment starts with #", row_text(&cells, 0));
    if (cells.count > h->width)
        return BAD_INPUT(error, "%d columns where the %s has %d; %s", cells.count,
                         h->named ? "header" : "first row", h->width,
                         cells.separator == ','
                             ? "between commas, a number may have no decimal comma or thousands "
                               "separator unless it is in quotes"
                         : k == 1 && !h->named ? "if the first is no row, start it with #"
                                               : "name every column in the header, that of row names too");
    /* Between spaces a cell cannot be empty, so nothing tells which of a short row's cells is missing. */
    if (cells.count < h->width && cells.separator == ' ' && !r->subject->may_be_airfoil) {
        bool only_shape_is_missing = !h->row_names;
        for (const column *c = h->columns + cells.count; c < h->columns + h->width; c++)
            only_shape_is_missing &= !role_is_length(c->role);
        if (!only_shape_is_missing)
            return BAD_INPUT(error,
                             "%d column%s where the table has %d; write NA for a value that is missing",
                             cells.count, cells.count == 1 ? "" : "s", h->width);
    }
    return DRIFT_OK;
}

drift_code entries_check_widths(reading *r, drift_error *error) {
    for (size_t k = 0; k < r->rows.count; k++) {
        reading_blame_row(r, k);
        TRY(entries_check_width(r, rows_get(&r->rows, k), k, error));
    }
    return DRIFT_OK;
}

/* The columns that are read for one of a row's bodies, by role. NULL where there is none. */
typedef struct {
    const column *of[ROLE_OUTLINE + 1];
} body_columns;

static body_columns find_columns(const header *h, int body) {
    body_columns found = {{0}};
    for (const column *c = h->columns; c < h->columns + h->width; c++)
        if (role_gives_value(c->role) && (c->body == body || h->role_counts[c->role] == 1))
            found.of[c->role] = c;
    return found;
}

/* An empty cell of a shape leaves it to the keys. */
static drift_code read_cell(reading *r, entry *e, const column *c, drift_error *error) {
    const char *text = reading_text(r, e->row, c);
    double *value = &e->values[c->role == ROLE_OUTLINE ? 0 : c->role];
    if (is_missing(text)) return DRIFT_OK;
    if (c->role == ROLE_OUTLINE) {
        e->outline = &rows_get(&r->rows, e->row).cells[c - r->header.columns];
    } else if (!role_is_angle(c->role)) {
        if (!numerals_read(&r->numerals, &r->sheet, c->role, text, value, error)) return DRIFT_OK;
        error_prefix(error, "%s", role_name(c->role));
        return DRIFT_ERROR_INPUT;
    } else if (!r->tilt_error.code && numerals_read_angle(&c->angle, text, value, &r->tilt_error)) {
        *value = 0;
        error_prefix(&r->tilt_error, "%s:%zu: %s", r->sheet.name, e->line + 1, role_name(c->role));
    }
    return DRIFT_OK;
}

/* The first of the place and the size that is lost, or NULL. */
static const column *find_lost(const reading *r, size_t k, const body_columns *columns) {
    for (column_role role = ROLE_X; role <= ROLE_MINOR; role++)
        if (columns->of[role] && is_lost(reading_text(r, k, columns->of[role]))) return columns->of[role];
    return NULL;
}

/* One of two surfaces side by side may have fewer points than the other. */
static bool is_beyond_surface(const reading *r, size_t k, const body_columns *columns) {
    const int *counts = r->header.role_counts;
    return r->subject->may_be_airfoil && counts[ROLE_Y] > 1 &&
           is_blank(reading_text(r, k, columns->of[ROLE_Y])) &&
           (counts[ROLE_X] == 1 || is_blank(reading_text(r, k, columns->of[ROLE_X])));
}

static drift_code add_entry(reading *r, entry e, const body_columns *columns, drift_error *error) {
    if (r->count == r->subject->limit + r->subject->spare)
        return BAD_INPUT(error, "there are more %ss than the limit of %zu", r->subject->noun,
                         r->subject->limit);
    if (!RESERVE(r->entries, r->capacity, r->count + 1)) return NO_MEMORY(error);
    for (size_t i = 0; i < COUNT(e.values); i++) e.values[i] = NAN;
    for (size_t role = 0; role < COUNT(columns->of); role++)
        if (columns->of[role]) TRY(read_cell(r, &e, columns->of[role], error));
    r->entries[r->count++] = e;
    return DRIFT_OK;
}

drift_code entries_read(reading *r, drift_error *error) {
    int bodies = r->header.role_counts[ROLE_Y];
    size_t first_skipped = 0;
    bool lacks_size = false, after_gap = false;
    body_columns columns = find_columns(&r->header, 0);
    for (size_t k = 0; k < r->rows.count; k++)
        for (int body = 0; body < bodies; body++) {
            const listed_row *item = &r->rows.items[k];
            if (bodies > 1) columns = find_columns(&r->header, body);
            if (is_beyond_surface(r, k, &columns)) continue;
            const column *lost = find_lost(r, k, &columns);
            reading_blame_row(r, k);
            if (lost && !r->keys.skip_missing)
                return BAD_INPUT(
                    error, "%s is missing: '%s' is no finite number; --missing skip leaves such %s out",
                    role_name(lost->role), reading_text(r, k, lost), bodies > 1 ? "bodies" : "rows");
            if (lost && !r->skipped++) first_skipped = item->line;
            lacks_size |= lost && !role_is_place(lost->role);
            if (!lost)
                TRY(add_entry(r,
                              (entry){k, item->line, body, .starts_block = item->starts_block || after_gap},
                              &columns, error));
            after_gap = lost;
        }
    if (r->skipped)
        sheet_note(&r->sheet, first_skipped,
                   "%zu of %zu %s have no place%s and are skipped; this is the first", r->skipped,
                   r->skipped + r->count, bodies > 1 ? "bodies" : "rows", lacks_size ? " or no size," : "");
    return r->count ? numerals_check(&r->numerals, &r->sheet, r->rows.items[0].separator, error) : DRIFT_OK;
}
