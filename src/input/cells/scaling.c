#include "input/cells/scaling.h"

/* In a tilted box, a place depends on the fraction along an axis that the plane leaves out. That is harmless
 * only if it is z, and the same for all: the bodies then move together. */
static drift_code check_axis_left_out(const header *h, int axis, drift_error *error) {
    const double *edge = h->section.box.edges[axis];
    bool may_vary = axis != 2;
    for (const column *c = h->columns; c < h->columns + h->width; c++)
        may_vary |= name_scaled_axis(c->names[0]) == axis && c->role != ROLE_DEPTH;
    if (!may_vary || (edge[(axis + 1) % 3] == 0 && edge[(axis + 2) % 3] == 0)) return DRIFT_OK;
    return BAD_INPUT(
        error,
        "the box is tilted, so these places depend on %cs too; dump x, y and z in place of their "
        "fractions",
        "xyz"[axis]);
}

drift_code scaling_find(const header *h, scaling *found, drift_error *error) {
    *found = (scaling){.place_along = {-1, -1, -1}};
    if (!h->section.box.given) return DRIFT_OK;
    int places = h->role_counts[ROLE_Z] ? 3 : 2;
    for (int k = 0; k < places; k++) {
        int axis = name_scaled_axis(header_column(h, (column_role)(ROLE_X + k))->names[0]);
        if (axis < 0) continue;
        if (found->place_along[axis] >= 0)
            return BAD_INPUT(error, "two of %s are fractions of the box along its %c", header_places(h),
                             "xyz"[axis]);
        found->place_along[axis] = k;
        found->count++;
    }
    if (found->count && found->count < places)
        return BAD_INPUT(error, "only %s of %s %s a fraction of the box; choose %s of a kind in columns",
                         found->count == 1 ? "one" : "two", header_places(h),
                         found->count == 1 ? "is" : "are", places == 3 ? "three" : "two");
    for (int axis = 0; found->count && axis < 3; axis++)
        if (found->place_along[axis] < 0) TRY(check_axis_left_out(h, axis, error));
    return DRIFT_OK;
}

location scaling_apply(const scaling *s, const simulation_box *box, location written) {
    if (!s->count) return written;
    const double fractions[] = {written.x, written.y, written.z};
    double place[3] = {0};
    for (int own = 0; own < 3; own++) {
        int k = s->place_along[own];
        if (k < 0) continue;
        place[k] = box->origin[own];
        for (int axis = 0; axis < 3; axis++)
            if (s->place_along[axis] >= 0)
                place[k] += fractions[s->place_along[axis]] * box->edges[axis][own];
    }
    return (location){place[0], place[1], place[2]};
}
