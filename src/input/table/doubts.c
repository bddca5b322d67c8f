#include "input/table/doubts.h"

#include "input/cells/cells.h"

static bool counts_rows(const table *t) {
    double first = t->cylinders[0].x;
    for (size_t k = 1; k < t->count; k++)
        if (t->cylinders[k].x != first + (double)k) return false;
    return t->count > 1 && (first == 0 || first == 1);
}

/* Many particle codes start with the number of particles and the sides of their box. */
static bool first_row_holds_the_rest(const table *t, bool in_space) {
    double width = t->cylinders[0].y, last = t->cylinders[0].radius;
    double height = in_space ? t->z[0] : last, depth = in_space ? last : INFINITY;
    for (size_t k = 1; k < t->count; k++) {
        const drift_cylinder *c = &t->cylinders[k];
        if (fabs(c->x) > width || fabs(c->y) > height || fabs(t->z[k]) > depth ||
            4 * c->radius > fmin(fmin(width, height), depth))
            return false;
    }
    return true;
}

/* In space, three columns of which one numbers the rows leave none for z. */
static void note_row_numbers(const reading *r) {
    const header *h = &r->header;
    bool lacks_z = h->in_space && !h->role_counts[ROLE_RADIUS];
    sheet_note(&r->sheet, r->sheet.at,
               "the column 1, 2, 3, ... is read as x; if it numbers the rows, %sgive --columns %s-,%s",
               lacks_z ? "there is no z: use --cylinders, and " : "",
               h->columns[0].role == ROLE_X ? "" : "-,", lacks_z ? "x,y" : header_place_roles(h));
}

drift_code doubts_check(reading *r, const table *t, drift_error *error) {
    const header *h = &r->header;
    const sheet *s = &r->sheet;
    row first = rows_get(&r->rows, 0);
    const char *noun = r->subject->noun, *places = header_place_roles(h);
    char flag[80];
    reading_blame_row(r, 0);
    if (cells_may_count_columns(r, flag, sizeof flag)) {
        if (r->numerals.mark && first.separator == ',')
            return BAD_INPUT(error,
                             "this may be a %s or the numbers of the columns; put a header such as "
                             "%s%s above it, or take it as one with %s",
                             noun, places, h->in_space && first.count == 3 ? "" : ",radius", flag);
        sheet_note(s, s->at, "this is read as a %s; if it numbers the columns, give %s", noun, flag);
    }
    if (!r->by_place) return DRIFT_OK;
    if (counts_rows(t)) note_row_numbers(r);
    if (h->named || h->row_names || t->count < 3 || !is_whole_number(row_text(&first, 0)) ||
        t->cylinders[0].x != (double)(t->count - 1))
        return DRIFT_OK;
    if (t->has_sizes && first_row_holds_the_rest(t, h->in_space))
        return BAD_INPUT(error,
                         "this looks like the number of rows and the size of their box, not a %s; "
                         "remove the line or start it with #, or if it is one give --columns %s,radius",
                         noun, places);
    sheet_note(s, s->at, "this is read as a %s; if it is the number of rows and their box, start it with #",
               noun);
    return DRIFT_OK;
}
