#include "input/header.h"

#include <stdio.h>
#include <string.h>

#define ADVICE "name the columns x, y and perhaps radius"

static int column_named(const char *field) {
    static const char *const names[COLUMNS][7] = {{"x", "x0", "xc", "cx", "x_centre", "x_center"},
                                                  {"y", "y0", "yc", "cy", "y_centre", "y_center"},
                                                  {"radius", "r", "a", "rad", "radii"}};
    size_t length = strcspn(field, "(["); /* a unit may follow */
    while (length && field[length - 1] == ' ') length--;
    for (int column = 0; column < COLUMNS; column++)
        for (const char *const *name = names[column]; *name; name++)
            if (strlen(*name) == length && !strncmp(field, *name, length)) return column;
    return -1;
}

drift_code header_check_title(const row *r, drift_error *error) {
    for (int i = 0; r->count > 1 && r->count <= 3 && i < r->count; i++)
        if (column_named(r->fields[i]) >= 0 && (r->separator != ' ' || strcmp(r->fields[i], "a") != 0))
            return BAD_INPUT(error, "the header must " ADVICE);
    return DRIFT_OK;
}

/* The unit is what stands in brackets, or the whole field if it is `alone`. */
static drift_code check_units(const columns *c, const row *r, bool alone, drift_error *error) {
    const char *first = NULL;
    for (int k = 0; k < COLUMNS; k++) {
        if (c->column[k] < 0) continue;
        const char *field = r->fields[c->column[k]], *unit = alone ? field : field + strcspn(field, "([");
        if (!*unit) continue;
        if (first && strcmp(first, unit) != 0)
            return BAD_INPUT(error, "the units %.20s and %.20s differ; x, y and radius must share one", first,
                             unit);
        first = unit;
    }
    return DRIFT_OK;
}

drift_code header_check_units(const header *h, const row *r, drift_error *error) {
    return check_units(&h->known, r, true, error);
}

/* A line that is no header of ours may still be somebody's, and must not be passed over. */
static void note_doubt(header *h, const row *r, bool comment) {
    bool x = false, y = false, diameter = false;
    for (int i = 0; i < r->count; i++) {
        x |= strchr(r->fields[i], 'x') != NULL;
        y |= strchr(r->fields[i], 'y') != NULL;
        diameter |= !strcmp(r->fields[i], "diam") || strstr(r->fields[i], "diamet");
    }
    bool cells = !comment && r->separator != ' ' && !r->numbers;
    if (!diameter && (r->count < 2 || r->count > 3 || !(cells || (x && y)))) return;
    h->doubtful_width = diameter ? 3 : r->count;
    snprintf(h->doubtful, sizeof h->doubtful, "%.20s ... %.20s", r->fields[0], r->fields[r->count - 1]);
}

drift_code header_read(header *h, const row *r, bool comment, bool *found, drift_error *error) {
    static const char *const harmless[] = {"",   "id", "index", "name",  "label",
                                           "no", "n",  "note",  "notes", "comment"};
    columns c = {{-1, -1, -1}, r->count};
    const char *twice = NULL, *unknown = NULL;
    for (int i = 0; i < r->count; i++) {
        int named = column_named(r->fields[i]);
        bool known = named >= 0;
        for (size_t k = 0; k < COUNT(harmless); k++) known |= !strcmp(r->fields[i], harmless[k]);
        if (!known) unknown = r->fields[i];
        if (named >= 0 && c.column[named] >= 0) twice = r->fields[i];
        if (named >= 0) c.column[named] = i;
    }
    bool both = c.column[COLUMN_X] >= 0 && c.column[COLUMN_Y] >= 0, radius = c.column[COLUMN_RADIUS] >= 0;
    bool sentence = (comment || r->separator == ' ') && (unknown || twice) && r->count > 3;
    *found = both && !sentence;
    if (!*found) note_doubt(h, r, comment);
    if (!both || (sentence && (twice || !radius))) return DRIFT_OK;
    if (twice) return BAD_INPUT(error, "the column '%.40s' is given twice", twice);
    if (unknown && !radius)
        return BAD_INPUT(error, "the column '%.40s' is unknown, and there is none named radius; " ADVICE,
                         unknown);
    *(sentence ? &h->possible : &h->known) = c;
    return check_units(&c, r, false, error);
}

drift_code header_meet_first_row(header *h, const row *r, drift_error *error) {
    if (!h->known.width && h->possible.width == r->count) h->known = h->possible;
    if (h->known.width) return DRIFT_OK;
    if (h->doubtful_width == r->count)
        return BAD_INPUT(error, "the header above, '%s', is not understood; " ADVICE, h->doubtful);
    if (r->count < 2 || r->count > 3)
        return BAD_INPUT(error,
                         "%d columns: without a header they must be x, y and perhaps radius (is there a "
                         "decimal comma?)",
                         r->count);
    h->known = (columns){{COLUMN_X, COLUMN_Y, r->count == 3 ? COLUMN_RADIUS : -1}, r->count};
    return DRIFT_OK;
}
