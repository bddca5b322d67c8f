#include "input/cells/fixed_layouts.h"

#include <stdlib.h>
#include <string.h>

/* Accounts for the line in hand, and takes the next that is not blank. */
static drift_code take_next(sheet *s, drift_error *error) {
    s->accounted[s->at] = true;
    do {
        if (s->at + 1 >= s->count) return BAD_INPUT(error, "the file ends before its first row");
        TRY(sheet_take(s, s->at + 1, error));
    } while (!s->row.count);
    return DRIFT_OK;
}

static bool starts_with(const row *r, const char *first, const char *second) {
    return !strcmp(row_text(r, 0), first) && (!second || !strcmp(row_text(r, 1), second));
}

/* From the first cell of the line in hand. */
static void set_count(const sheet *s, section *part) {
    part->counted = true;
    part->count = strtoul(row_text(&s->row, 0), NULL, 10);
    part->count_line = s->at;
}

static drift_code read_count(sheet *s, section *part, drift_error *error) {
    TRY(take_next(s, error));
    if (s->row.count != 1 || !is_whole_number(row_text(&s->row, 0)))
        return BAD_INPUT(error, "the number of rows is expected here");
    set_count(s, part);
    return DRIFT_OK;
}

/* Three lines of a low and a high bound. A triclinic box adds its tilts xy, xz and yz, and its bounds are
 * then those of the upright box around it. */
static drift_code read_box(sheet *s, simulation_box *box, drift_error *error) {
    enum { LOW, HIGH, TILT };
    double bounds[3][3] = {{0}};
    if (!strcmp(row_text(&s->row, 3), "abc"))
        return BAD_INPUT(error, "a general triclinic box is not read; dump it without triclinic/general");
    /* The heading ends with each axis's kind of boundary, such as pp or fs. Old dumps leave that out. */
    bool periodic[3], stated = s->row.count == 6 || s->row.count == 9;
    for (int axis = 0; axis < 3; axis++) {
        const char *kind = row_text(&s->row, s->row.count - 3 + axis);
        periodic[axis] = !stated || !strchr("fsm", *kind);
    }
    for (int axis = 0; axis < 3; axis++) {
        TRY(take_next(s, error));
        if (s->row.count < 2 || s->row.count > 3) return BAD_INPUT(error, "a box's bounds are expected here");
        for (int i = 0; i < s->row.count; i++)
            if (!isfinite(bounds[axis][i] = cell_value(row_text(&s->row, i))))
                return BAD_INPUT(error, "'%.40s' is no bound of a box", row_text(&s->row, i));
    }
    double xy = bounds[0][TILT], xz = bounds[1][TILT], yz = bounds[2][TILT];
    double left = bounds[0][LOW] - fmin(0, xy) - fmin(0, xz),
           right = bounds[0][HIGH] - fmax(0, xy) - fmax(0, xz);
    double bottom = bounds[1][LOW] - fmin(0, yz), top = bounds[1][HIGH] - fmax(0, yz);
    double back = bounds[2][LOW], front = bounds[2][HIGH];
    *box = (simulation_box){true,
                            {left, bottom, back},
                            {{right - left, 0, 0}, {xy, top - bottom, 0}, {xz, yz, front - back}},
                            {periodic[0], periodic[1], periodic[2]}};
    return DRIFT_OK;
}

/* Each "ITEM:" line says what follows it. The last is "ITEM: ATOMS", with the names of the columns. */
static drift_code read_lammps(sheet *s, header *h, drift_error *error) {
    const row *r = &s->row;
    section *part = &h->section;
    while (!starts_with(r, "item:", "atoms")) {
        bool is_step = starts_with(r, "item:", "timestep"), is_time = starts_with(r, "item:", "time");
        if (starts_with(r, "item:", "number"))
            TRY(read_count(s, part, error));
        else if (starts_with(r, "item:", "box"))
            TRY(read_box(s, &part->box, error));
        else if (starts_with(r, "item:", NULL))
            TRY(take_next(s, error)); /* the step, the time or the units */
        else if (!s->comment)
            return BAD_INPUT(error, "a LAMMPS dump has a line that starts with ITEM: here");
        if (is_step) part->has_number = isfinite(part->number = cell_value(row_text(r, 0)));
        if (is_time) part->has_time = isfinite(part->time = cell_value(row_text(r, 0)));
        TRY(take_next(s, error));
    }
    return header_set(h, s, 2, r->count - 2, error);
}

/* After the container: "#CONTENT", the kind of body, their number, and rows of radius, x, y. */
static drift_code read_packing(sheet *s, header *h, drift_error *error) {
    static const char *const names[] = {"radius", "x", "y"};
    const row *r = &s->row;
    sheet_note(s, s->at, "the container of this packing is no cylinder, and is left out");
    while (!(s->comment && starts_with(r, "content", NULL))) TRY(take_next(s, error));
    TRY(take_next(s, error));
    if (r->count != 1 || !starts_with(r, "circle", NULL))
        return BAD_INPUT(error, "this packing holds '%.40s', and only circles are read", row_text(r, 0));
    TRY(header_reset(h, COUNT(names), error));
    for (size_t i = 0; i < COUNT(names); i++) column_add_name(h, &h->columns[i], names[i], NULL);
    h->named = true;
    h->line = s->at;
    return read_count(s, &h->section, error);
}

/* A line of AeroDyn's has a value and then its name. */
static bool is_aerodyn_setting(const row *r) {
    return is_among(row_text(r, 1), "interpord|relthickness|nondimarea");
}

/* "26 NumCoords" is followed by that many points, of which the first is the airfoil's point of reference. */
static drift_code read_aerodyn(const sheet *s, section *part, drift_error *error) {
    if (!is_whole_number(row_text(&s->row, 0)) || cell_value(row_text(&s->row, 0)) == 0)
        return BAD_INPUT(error,
                         "NumCoords is %.80s, so the points are not in this file, but in one of their own",
                         row_text(&s->row, 0));
    set_count(s, part);
    part->starts_with_reference = true;
    return DRIFT_OK;
}

drift_code fixed_layout_read(sheet *s, header *h, drift_error *error) {
    const row *r = &s->row;
    section *part = &h->section;
    for (size_t line = part->start; line < s->count && !part->fixed_layout; line++) {
        TRY(sheet_take(s, line, error));
        if (s->comment && r->count == 1 && starts_with(r, "container", NULL))
            TRY(read_packing(s, h, error));
        else if (!s->comment && starts_with(r, "item:", NULL))
            TRY(read_lammps(s, h, error));
        else if (!s->comment && !strcmp(row_text(r, 1), "numcoords"))
            TRY(read_aerodyn(s, part, error));
        else if (s->comment || !r->count || is_aerodyn_setting(r))
            continue;
        else
            break;
        s->accounted[s->at] = part->fixed_layout = true;
        part->first_row = s->at + 1;
    }
    return DRIFT_OK;
}
