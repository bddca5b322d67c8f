#include "input/table/shape_cells.h"

#include "input/text.h"
#include "input/value.h"

#include <string.h>

/* The unit may be in the cell or in the header, as in "tilt (deg)". */
static drift_code read_tilt(const char *cell, const char *name, double *tilt, drift_error *error) {
    const char *unit = !is_plain_number(cell) ? ""
                       : strstr(name, "deg")  ? "deg"
                       : strstr(name, "rad")  ? "rad"
                                              : "";
    char text[NAME_SIZE + 4];
    format_text(text, sizeof text, "%.*s%s", NAME_SIZE, cell, unit);
    char *comma = strchr(text, ',');
    if (comma && !strchr(text, '.')) *comma = '.';
    return value_angle(text, tilt, error);
}

/* Fields are in lower case, so this goes back to the line itself. */
static drift_code read_name(const sheet *s, int place, table_shape *shape, drift_error *error) {
    const row *r = &s->row;
    const char *start = s->lines[s->at] + (r->fields[place] - s->copy);
    const char ends[] = {r->separator, '#', r->separator == ' ' ? '\t' : '#', 0};
    size_t length = strcspn(start, r->quoted[place]                               ? "\""
                                   : start > s->lines[s->at] && start[-1] == '\'' ? "'"
                                                                                  : ends);
    if (length >= sizeof shape->outline)
        return BAD_INPUT(error, "a file's name may have at most %zu bytes", sizeof shape->outline - 1);
    memcpy(shape->outline, start, length);
    text_trim(shape->outline);
    return DRIFT_OK;
}

drift_code shape_cells_read(const sheet *s, const columns *c, const header *h, numerals *n, table *t,
                            drift_error *error) {
    table_shape *shape = &t->shapes[t->count];
    *shape = (table_shape){0};
    for (int i = 0; i < c->width && i < s->row.count; i++) {
        char *cell = s->row.fields[i];
        drift_code code = DRIFT_OK;
        if (is_missing(cell) || !strcmp(cell, "-")) continue;
        if (c->roles[i] == ROLE_OUTLINE) code = read_name(s, i, shape, error);
        if (c->roles[i] == ROLE_ASPECT) {
            shape->has_aspect = true;
            code = numerals_read(n, s, FIELD_ASPECT, cell, &shape->aspect, error);
        }
        if (c->roles[i] == ROLE_TILT && !t->tilt_error.code) {
            shape->has_tilt = true;
            if (read_tilt(cell, h->width ? h->names[i] : "", &shape->tilt, &t->tilt_error))
                error_prefix(&t->tilt_error, "%s:%zu: tilt", s->name, s->at + 1);
        }
        if (code) error_prefix(error, "%s", role_name(c->roles[i]));
        TRY(code);
    }
    return DRIFT_OK;
}
