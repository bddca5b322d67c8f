#include "streamline/flow/shapes/held_bodies.h"

#include "base/limits.h"
#include "job/placing.h"

#include <string.h>

static drift_code refuse_keys_of_files(const settings *s, drift_error *error) {
    char name[16];
    for (int k = 0; word_at("outline|curve|mirror|" READING_KEYS, k, name, sizeof name); k++) {
        if (!settings_given(s, name)) continue;
        error_set(error, DRIFT_ERROR_INPUT, "this does not apply to bodies that are given one by one");
        return settings_blame(s, name, error);
    }
    return DRIFT_OK;
}

/* A row names its outline as it would a file, which is then known already. */
static drift_code name_outline(shape_rows *rows, const drift_outline *outline, table_shape *shape,
                               drift_error *error) {
    size_t k = 0;
    while (k < rows->files && rows->outlines[k] != outline) k++;
    format_text(shape->outline, sizeof shape->outline, "outline %zu", k + 1);
    if (k < rows->files) return DRIFT_OK;
    if (k == MAX_SHAPES) return BAD_INPUT(error, "there are more than %d outlines", MAX_SHAPES);
    return shape_rows_add_outline(rows, strdup(shape->outline), outline_hold(outline), error);
}

/* A sweep records one way of joining points, with the points. */
static void settle_curve(const shape_rows *rows, settings *s, notes *remarks) {
    for (size_t k = 1; k < rows->files; k++) {
        if (rows->outlines[k]->how == rows->outlines[0]->how) continue;
        notes_add(remarks,
                  "the outlines' curves differ, and a sweep records only one, so its pictures join all "
                  "their points as curve = auto does");
        return;
    }
    if (rows->files) settings_settle(s, "curve", rows->outlines[0]->how);
}

drift_code held_bodies_take(const drift_body *bodies, size_t count, settings *s, shape_rows *rows,
                            notes *remarks, drift_error *error) {
    if (count < 1 || count > DRIFT_MAX_CYLINDERS)
        return BAD_INPUT(error, "there are %zu bodies, and there must be from 1 to %d", count,
                         DRIFT_MAX_CYLINDERS);
    TRY(refuse_keys_of_files(s, error));
    bool own_radii = !settings_given(s, "radius"), own_aspects = !settings_given(s, "aspect"),
         own_tilts = !settings_given(s, "tilt");
    for (const drift_body *b = bodies; b < bodies + count; b++) {
        own_radii |= b->radius != bodies->radius;
        own_aspects |= b->aspect != bodies->aspect;
        own_tilts |= b->tilt != bodies->tilt;
    }
    if (own_radii && settings_given(s, "radius")) {
        error_set(error, DRIFT_ERROR_INPUT,
                  "this would do nothing: the bodies have different radii of their own");
        return settings_blame(s, "radius", error);
    }
    table *t = &rows->table;
    t->has_sizes = own_radii;
    for (const drift_body *b = bodies; b < bodies + count; b++, t->count++) {
        drift_cylinder *c = &t->cylinders[t->count];
        TRY(check_cylinder(*c = (drift_cylinder){b->x, b->y, b->radius}, error));
        if (!own_radii) c->radius = placing_shared_radius(s);
        t->shapes[t->count] =
            (table_shape){own_aspects, own_tilts, .aspect = b->aspect, .tilt = own_tilts ? b->tilt : 0};
        t->lines[t->count] = (long)t->count + 1;
        if (b->outline) TRY(name_outline(rows, b->outline, &t->shapes[t->count], error));
    }
    settle_curve(rows, s, remarks);
    return DRIFT_OK;
}
