#include "input/table/doubts.h"

#include "input/cells/cells.h"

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

drift_code doubts_check(reading *r, const table *t, drift_error *error) {
    const header *h = &r->header;
    const sheet *s = &r->sheet;
    row first = rows_get(&r->rows, 0);
    char flag[80];
    reading_blame_row(r, 0);
    if (cells_may_count_columns(r, flag, sizeof flag)) {
        if (r->numerals.mark && first.separator == ',')
            return BAD_INPUT(error,
                             "this may be a cylinder or the numbers of the columns; put a header such as "
                             "x,y,radius above it, or take it as one with %s",
                             flag);
        sheet_note(s, s->at, "this is read as a cylinder; if it numbers the columns, give %s", flag);
    }
    if (!r->by_place) return DRIFT_OK;
    if (counts_rows(t))
        sheet_note(s, s->at,
                   "the column 1, 2, 3, ... is read as x; if it numbers the rows, give --columns %s-,x,y",
                   h->columns[0].role == ROLE_X ? "" : "-,");
    if (h->named || h->row_names || t->count < 3 || !is_whole_number(row_text(&first, 0)) ||
        t->cylinders[0].x != (double)(t->count - 1))
        return DRIFT_OK;
    if (first.count == 3 && first_row_holds_the_rest(t))
        return BAD_INPUT(error,
                         "this looks like the number of rows and the size of their box, not a cylinder; "
                         "remove the line or start it with #, or if it is one give --columns x,y,radius");
    sheet_note(s, s->at,
               "this is read as a cylinder; if it is the number of rows and their box, start it with #");
    return DRIFT_OK;
}
