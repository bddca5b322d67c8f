#include "input/table/doubts.h"

#include <stdlib.h>

/* pandas heads columns that have no names with 0, 1, 2. */
static bool counts_columns(const row *r) {
    for (int i = 0; i < r->count; i++)
        if (!is_whole_number(r->fields[i]) || strtol(r->fields[i], NULL, 10) != i) return false;
    return true;
}

static bool counts_rows(const table *t) {
    double first = t->cylinders[0].x;
    for (size_t k = 1; k < t->count; k++)
        if (t->cylinders[k].x != first + (double)k) return false;
    return t->count > 1 && (first == 0 || first == 1);
}

/* Many particle codes start with the number of particles and the width and height of their box. */
static bool first_row_holds_the_rest(const table *t) {
    double width = t->cylinders[0].y, height = t->cylinders[0].radius;
    for (const drift_cylinder *c = t->cylinders + 1; c < t->cylinders + t->count; c++)
        if (fabs(c->x) > width || fabs(c->y) > height || 4 * c->radius > fmin(width, height)) return false;
    return true;
}

drift_code doubts_check(sheet *s, const table *t, const header *h, bool chosen, bool has_fractions,
                        drift_error *error) {
    const row *r = &s->row;
    TRY(sheet_take(s, (size_t)t->lines[0] - 1, h->separator, error));
    int width = r->count;
    if (!h->width && counts_columns(r) && has_fractions && r->separator == ',')
        return BAD_INPUT(error,
                         "this may be a cylinder or the numbers of the columns; put a header such as "
                         "x,y,radius above it, or take it as one with --columns x:0,y:1%s",
                         width > 2 ? ",radius:2" : "");
    if (!h->width && counts_columns(r))
        sheet_note(s, "this is read as a cylinder; if it numbers the columns, give --columns x:0,y:1%s",
                   width > 2 ? ",radius:2" : "");
    if (chosen) return DRIFT_OK;
    if (counts_rows(t))
        sheet_note(s, "the column 1, 2, 3, ... is read as x; if it numbers the rows, give --columns %s-,x,y",
                   h->width && !*h->names[0] ? "-," : "");
    if (h->width || t->count < 3 || !is_whole_number(r->fields[0]) ||
        t->cylinders[0].x != (double)(t->count - 1))
        return DRIFT_OK;
    if (width == 3 && first_row_holds_the_rest(t))
        return BAD_INPUT(error,
                         "this looks like the number of rows and the size of their box, not a cylinder; "
                         "remove the line or start it with #, or if it is one give --columns x,y,radius");
    sheet_note(s, "this is read as a cylinder; if it is the number of rows and their box, start it with #");
    return DRIFT_OK;
}
