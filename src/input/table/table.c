#include "input/table/table.h"

#include "base/limits.h"
#include "input/cells/cells.h"
#include "input/table/doubts.h"
#include "input/table/sizes.h"

static const subject cylinders = {.noun = "cylinder",
                                  .limit = DRIFT_MAX_CYLINDERS,
                                  .default_columns = "x, y and perhaps radius",
                                  .by_place = {[2] = "x,y", [3] = "x,y,radius"},
                                  .has_sizes = true};

static const subject spheres = {.noun = "sphere",
                                .limit = MAX_SPHERES,
                                .default_columns = "x, y, z and perhaps radius",
                                .by_place = {[3] = "x,y,z", [4] = "x,y,z,radius"},
                                .has_sizes = true,
                                .in_space = true};

typedef struct {
    const table_options *options;
    table *result;
} client;

static drift_code settle_columns(reading *r, void *data, drift_error *error) {
    return sizes_settle(r, ((client *)data)->options->radius > 0, error);
}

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

/* LAMMPS's scaled coordinates are fractions of its box. Each is along the axis of its own name, whichever
 * role `columns` gives it. */
static drift_code unscale(const header *h, location *p, drift_error *error) {
    const simulation_box *box = &h->section.box;
    if (!box->given) return DRIFT_OK;
    int places = h->in_space ? 3 : 2, scaled = 0, axis_of[3] = {0};
    double place[] = {p->x, p->y, p->z}, fraction[] = {NAN, NAN, NAN};
    for (int k = 0; k < places; k++) {
        axis_of[k] = name_scaled_axis(header_column(h, (column_role)(ROLE_X + k))->names[0]);
        if (axis_of[k] < 0) continue;
        if (!isnan(fraction[axis_of[k]]))
            return BAD_INPUT(error, "two of %s are fractions of the box along its %c", header_places(h),
                             "xyz"[axis_of[k]]);
        fraction[axis_of[k]] = place[k];
        scaled++;
    }
    if (!scaled) return DRIFT_OK;
    if (scaled < places)
        return BAD_INPUT(error, "only %s of %s %s a fraction of the box; choose %s of a kind in columns",
                         scaled == 1 ? "one" : "two", header_places(h), scaled == 1 ? "is" : "are",
                         h->in_space ? "three" : "two");
    for (int k = 0; k < places; k++) place[k] = box->origin[axis_of[k]];
    for (int axis = 0; axis < 3; axis++) {
        if (isnan(fraction[axis])) TRY(check_axis_left_out(h, axis, error));
        for (int k = 0; k < places && !isnan(fraction[axis]); k++)
            place[k] += fraction[axis] * box->edges[axis][axis_of[k]];
    }
    *p = (location){place[0], place[1], place[2]};
    return DRIFT_OK;
}

static drift_code check_positive(const reading *r, const entry *e, drift_error *error) {
    const char *if_negative = r->by_place && r->header.in_space && r->header.width == 4
                                  ? "; if the first column holds ids and this is z, give --columns -,x,y,z"
                                  : "";
    for (column_role role = ROLE_RADIUS; role <= ROLE_MINOR; role++)
        if (e->values[role] <= 0)
            return BAD_INPUT(error, "%s = %s must be positive%s", role_name(role),
                             number_show(e->values[role]).text,
                             e->values[role] == 0 ? "; --missing skip leaves such bodies out" : if_negative);
    return DRIFT_OK;
}

/* A body whose diameter, area, volume or major axis is measured as 0 moves no fluid. But a radius of 0 may be
 * one that was never set, or a z; and an ellipse with no width is a plate. Those are left out only on
 * request. */
static bool is_left_out(const entry *e, bool skip_missing) {
    const double *values = e->values;
    return values[ROLE_DIAMETER] == 0 || values[ROLE_AREA] == 0 || values[ROLE_VOLUME] == 0 ||
           values[ROLE_MAJOR] == 0 || (skip_missing && (values[ROLE_RADIUS] == 0 || values[ROLE_MINOR] == 0));
}

static double radius_from(column_role role, double size) {
    if (role == ROLE_AREA) return sqrt(size / PI);
    if (role == ROLE_VOLUME) return cbrt(0.75 * size / PI);
    return role == ROLE_RADIUS ? size : size / 2;
}

static drift_code add_body(const reading *r, const entry *e, const client *own, drift_error *error) {
    table *t = own->result;
    const double *values = e->values;
    const column *size = sizes_column(&r->header);
    TRY(check_positive(r, e, error));
    double given = size ? values[size->role] : own->options->radius > 0 ? own->options->radius : 1;
    location centre = entry_location(e);
    TRY(unscale(&r->header, &centre, error));
    drift_cylinder *c = &t->cylinders[t->count];
    *c = (drift_cylinder){centre.x, centre.y, size ? radius_from(size->role, given) : given};
    TRY(check_cylinder(*c, error));
    TRY(check_length("z", t->z[t->count] = centre.z, error));
    double aspect = isnan(values[ROLE_MINOR]) ? values[ROLE_ASPECT] : values[ROLE_MINOR] / given;
    table_shape *shape = &t->shapes[t->count];
    *shape = (table_shape){.has_aspect = !isnan(aspect),
                           .has_tilt = !isnan(values[ROLE_TILT]),
                           .has_pitch = !isnan(values[ROLE_PITCH])};
    if (shape->has_aspect) shape->aspect = aspect;
    if (shape->has_tilt) shape->tilt = values[ROLE_TILT];
    if (shape->has_pitch) shape->pitch = values[ROLE_PITCH];
    if (e->outline && !sheet_spelling(&r->sheet, e->outline, shape->outline, sizeof shape->outline))
        return BAD_INPUT(error, "outline: a file's name may have at most %zu bytes",
                         sizeof shape->outline - 1);
    t->lines[t->count++] = (long)e->line + 1;
    return DRIFT_OK;
}

static drift_code take_entries(reading *r, void *data, drift_error *error) {
    const client *own = data;
    table *t = own->result;
    const entry *first_left_out = NULL;
    for (const entry *e = r->entries; e < r->entries + r->count; e++) {
        r->sheet.at = e->line;
        if (!is_left_out(e, r->keys.skip_missing))
            TRY(add_body(r, e, own, error));
        else if (!first_left_out)
            first_left_out = e;
    }
    const column *size = sizes_column(&r->header);
    if (!t->count)
        return BAD_INPUT(error, "%s = 0 in every row, and a size must be positive", role_name(size->role));
    if (first_left_out)
        sheet_note(&r->sheet, first_left_out->line,
                   "%zu of %zu bodies have a size of 0 and are left out; this is the first",
                   r->count - t->count, r->count);
    t->has_sizes = size;
    t->sized_by_area = size && (size->role == ROLE_AREA || size->role == ROLE_VOLUME);
    t->tilt_error = r->tilt_error;
    TRY(cells_check_count(r, r->rows_of_section, error));
    return r->by_place || !r->header.named ? doubts_check(r, t, error) : DRIFT_OK;
}

drift_code table_parse(const char *name, char *text, const table_options *options, table *result,
                       drift_error *error) {
    client own = {options, result};
    result->count = result->notes.count = 0;
    return cells_read(name, text, options->in_space ? &spheres : &cylinders, &options->keys,
                      &(cell_client){settle_columns, take_entries, &own}, &result->notes, error);
}
