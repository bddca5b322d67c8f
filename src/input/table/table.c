#include "input/table/table.h"

#include "base/limits.h"
#include "input/cells/cells.h"
#include "input/cells/columns.h"
#include "input/cells/scaling.h"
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

static drift_code add_body(const reading *r, const entry *e, const client *own, drift_error *error) {
    table *t = own->result;
    const double *values = e->values;
    const column *size = sizes_column(&r->header);
    TRY(check_positive(r, e, error));
    double given = size ? values[size->role] : own->options->radius > 0 ? own->options->radius : 1;
    location centre = entry_location(e);
    scaling scale;
    TRY(scaling_find(&r->header, &scale, error));
    centre = scaling_apply(&scale, &r->header.section.box, centre);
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
    if (size) column_unit(&r->header, size, t->units.length);
    t->sizes_have_unit = size && *t->units.length;
    columns_length_unit(&r->header, t->units.length);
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
