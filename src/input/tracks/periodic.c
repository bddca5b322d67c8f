#include "input/tracks/periodic.h"

#include <string.h>

#define UNWRAPPED "xu|yu|zu|xsu|ysu|zsu"

void periodic_prefer_unwrapped(header *h) {
    for (column *c = h->columns; h->section.box.given && c < h->columns + h->width; c++)
        if (is_among(c->names[0], UNWRAPPED)) c->meaning.rank = name_scaled_axis(c->names[0]) < 0 ? -2 : -1;
}

void periodic_settle(unwrapper *u, header *h) {
    static const char *const flag_names[] = {"ix", "iy", "iz"};
    for (int k = 0; k < 3; k++) u->axis_of[k] = u->flags[k] = -1;
    for (int k = 0; k < 3; k++) {
        const column *c = header_column(h, (column_role)(ROLE_X + k));
        if (!c) continue;
        int axis = c->names[0][0] >= 'x' && c->names[0][0] <= 'z' ? c->names[0][0] - 'x' : k;
        column *flag = h->section.box.given ? header_find(h, flag_names[axis]) : NULL;
        u->axis_of[k] = axis;
        u->wrapped[axis] = !is_among(c->names[0], UNWRAPPED);
        if (!u->wrapped[axis] || !flag || !column_is_open(flag)) continue;
        u->flags[axis] = (int)(flag - h->columns);
        flag->accounted = true;
    }
}

static vector3 edge_of(const simulation_box *box, int axis) {
    return (vector3){box->edges[axis][0], box->edges[axis][1], box->edges[axis][2]};
}

/* A box of a plane simulation may have no depth. */
void periodic_start_frame(unwrapper *u, const simulation_box *box) {
    vector3 edges[3] = {edge_of(box, 0), edge_of(box, 1), edge_of(box, 2)};
    bool flat = dot3(edges[2], edges[2]) == 0;
    if (flat) edges[2] = (vector3){0, 0, 1};
    double volume = dot3(edges[0], cross3(edges[1], edges[2]));
    u->active = false;
    for (int axis = 0; isnormal(volume) && axis < 3; axis++) {
        u->duals[axis] = scale3(1 / volume, cross3(edges[(axis + 1) % 3], edges[(axis + 2) % 3]));
        u->active |= u->wrapped[axis] && box->periodic[axis];
    }
}

static drift_code read_flag(unwrapper *u, const char *cell, double *image, drift_error *error) {
    *image = cell_value(cell);
    u->moved_by_flags |= *image != 0;
    if (*image == floor(*image)) return DRIFT_OK;
    return BAD_INPUT(error, "the image flag '%.40s' is no whole number", cell);
}

/* Without a flag, the body is taken to have gone the shorter way. */
static void follow(unwrapper *u, winding *w, int axis, double fraction) {
    double step = w->seen ? fraction - w->fraction[axis] : 0, turns = nearbyint(step);
    w->image[axis] -= turns;
    w->fraction[axis] = fraction;
    u->crossings += turns != 0;
    u->long_steps += fabs(step - turns) > 0.25;
}

drift_code periodic_unwrap(unwrapper *u, const simulation_box *box, const row *cells, size_t body,
                           vector3 *place, drift_error *error) {
    if (!RESERVE(u->bodies, u->capacity, body + 1)) return NO_MEMORY(error);
    while (u->count <= body) u->bodies[u->count++] = (winding){0};
    winding *w = &u->bodies[body];
    double *own[] = {&place->x, &place->y, &place->z}, from_origin[3] = {0};
    for (int k = 0; k < 3; k++)
        if (u->axis_of[k] >= 0) from_origin[u->axis_of[k]] = *own[k] - box->origin[u->axis_of[k]];
    for (int axis = 0; axis < 3; axis++) {
        if (!u->wrapped[axis] || !box->periodic[axis]) continue;
        if (u->flags[axis] >= 0)
            TRY(read_flag(u, row_text(cells, u->flags[axis]), &w->image[axis], error));
        else
            follow(u, w, axis,
                   dot3(u->duals[axis], (vector3){from_origin[0], from_origin[1], from_origin[2]}));
        for (int k = 0; k < 3; k++)
            if (u->axis_of[k] >= 0) *own[k] += w->image[axis] * box->edges[axis][u->axis_of[k]];
    }
    w->seen = true;
    return DRIFT_OK;
}

void periodic_note(const unwrapper *u, const sheet *s, size_t line) {
    if (u->moved_by_flags)
        sheet_note(
            s, line,
            "the tracks are unwrapped by the image flags, and go on outside the periodic box; the bodies' "
            "periodic images are not added");
    if (u->crossings)
        sheet_note(
            s, line,
            "the tracks are unwrapped at %zu crossing%s of the periodic box's faces, and go on outside it; "
            "the bodies' periodic images are not added",
            u->crossings, u->crossings == 1 ? "" : "s");
    if (u->long_steps)
        sheet_note(s, line,
                   "%zu steps are longer than a quarter of the periodic box, and may have gone the other way "
                   "round it; write unwrapped places, as LAMMPS's xu, yu and zu are",
                   u->long_steps);
}
