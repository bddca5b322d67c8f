#include "input/cells/dump.h"

#include "input/value.h"

#include <stdlib.h>
#include <string.h>

/* Takes the next line that is not blank. */
static drift_code take_next(sheet *s, drift_error *error) {
    do {
        if (s->at + 1 >= s->count) return BAD_INPUT(error, "the file ends before its first row");
        TRY(sheet_take(s, s->at + 1, 0, error));
    } while (!s->row.count);
    return DRIFT_OK;
}

static bool starts_with(const row *r, const char *first, const char *second) {
    return r->count > (second != NULL) && !strcmp(r->fields[0], first) &&
           (!second || !strcmp(r->fields[1], second));
}

static drift_code read_count(sheet *s, header *h, drift_error *error) {
    TRY(take_next(s, error));
    if (s->row.count != 1 || !is_whole_number(s->row.fields[0]))
        return BAD_INPUT(error, "the number of rows is expected here");
    h->counted = true;
    h->count = strtoul(s->row.fields[0], NULL, 10);
    h->count_line = s->at;
    return DRIFT_OK;
}

/* Three lines of a low and a high bound. A triclinic box adds its tilts xy, xz and yz, and its bounds are
 * then those of the upright box around it. */
static drift_code read_box(sheet *s, simulation_box *box, drift_error *error) {
    enum { LOW, HIGH, TILT };
    double bounds[3][3] = {{0}};
    if (s->row.count > 3 && !strcmp(s->row.fields[3], "abc"))
        return BAD_INPUT(error, "a general triclinic box is not read; dump it without triclinic/general");
    for (int axis = 0; axis < 3; axis++) {
        TRY(take_next(s, error));
        if (s->row.count < 2 || s->row.count > 3) return BAD_INPUT(error, "a box's bounds are expected here");
        for (int i = 0; i < s->row.count; i++) TRY(value_number(s->row.fields[i], &bounds[axis][i], error));
    }
    double xy = bounds[0][TILT], xz = bounds[1][TILT], yz = bounds[2][TILT];
    double left = bounds[0][LOW] - fmin(0, xy) - fmin(0, xz),
           right = bounds[0][HIGH] - fmax(0, xy) - fmax(0, xz);
    double bottom = bounds[1][LOW] - fmin(0, yz), top = bounds[1][HIGH] - fmax(0, yz);
    *box = (simulation_box){true, {left, bottom}, {{right - left, 0}, {xy, top - bottom}, {xz, yz}}};
    return DRIFT_OK;
}

/* Each "ITEM:" line says what follows it. The last is "ITEM: ATOMS", with the names of the columns. */
static drift_code read_lammps(sheet *s, header *h, drift_error *error) {
    const row *r = &s->row;
    while (!starts_with(r, "item:", "atoms")) {
        if (starts_with(r, "item:", "number"))
            TRY(read_count(s, h, error));
        else if (starts_with(r, "item:", "box"))
            TRY(read_box(s, &h->box, error));
        else if (starts_with(r, "item:", NULL))
            TRY(take_next(s, error)); /* the step, the time or the units */
        else if (!s->comment)
            return BAD_INPUT(error, "a LAMMPS dump has a line that starts with ITEM: here");
        TRY(take_next(s, error));
    }
    header_set(h, r, 2, s->at);
    return DRIFT_OK;
}

/* After the container: "#CONTENT", the kind of body, their number, and rows of radius, x, y. */
static drift_code read_packing(sheet *s, header *h, drift_error *error) {
    const row *r = &s->row;
    sheet_note(s, "the container of this packing is no cylinder, and is left out");
    while (!(s->comment && starts_with(r, "content", NULL))) TRY(take_next(s, error));
    TRY(take_next(s, error));
    if (r->count != 1 || strcmp(r->fields[0], "circle") != 0)
        return BAD_INPUT(error, "this packing holds '%.40s', and only circles are read", r->fields[0]);
    header_set(h, &(row){.fields = {"radius", "x", "y"}, .count = 3}, 0, s->at);
    return read_count(s, h, error);
}

drift_code dump_read_preamble(sheet *s, header *h, drift_error *error) {
    const row *r = &s->row;
    for (size_t line = 0; line < s->count && !h->known_kind; line++) {
        TRY(sheet_take(s, line, 0, error));
        if (s->comment && r->count == 1 && starts_with(r, "container", NULL))
            TRY(read_packing(s, h, error));
        else if (!s->comment && starts_with(r, "item:", NULL))
            TRY(read_lammps(s, h, error));
        else if (s->comment || !r->count)
            continue;
        else
            break;
        h->known_kind = true;
        h->first_row = s->at + 1;
    }
    return DRIFT_OK;
}
