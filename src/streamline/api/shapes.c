/* The public functions for outlines, and for the bodies of a solver. */
#include "streamline/api/solver.h"
#include "streamline/flow/shapes/outline.h"
#include "streamline/flow/shapes/shape_rows.h"
#include "streamline/flow/table/table_flow.h"

#include <stdlib.h>

drift_outline *drift_outline_elements(const double *x, const double *y, const size_t *ends, size_t elements,
                                      drift_curve how, drift_error *error) {
    drift_outline *outline = NULL;
    outline_from_points(x, y, ends, elements, how, &outline, error);
    return outline;
}

drift_outline *drift_outline_points(const double *x, const double *y, size_t count, drift_curve how,
                                    drift_error *error) {
    return drift_outline_elements(x, y, &count, 1, how, error);
}

size_t drift_outline_contents(const drift_outline *outline, double *x, double *y, size_t *ends,
                              size_t *elements, drift_curve *how) {
    size_t count = (size_t)outline->ends[outline->count - 1];
    for (size_t i = 0; x && i < count; i++) x[i] = creal(outline->points[i]);
    for (size_t i = 0; y && i < count; i++) y[i] = cimag(outline->points[i]);
    for (int k = 0; ends && k < outline->count; k++) ends[k] = (size_t)outline->ends[k];
    if (elements) *elements = (size_t)outline->count;
    if (how) *how = outline->how;
    return count;
}

drift_outline *drift_outline_read(const char *path, drift_curve how, int mirror, drift_error *error) {
    drift_outline *outline = NULL;
    outline_read(path, NULL, &(outline_options){.curve = how, .mirror = mirror}, &outline, error);
    return outline;
}

drift_outline *drift_outline_settings(const char *name, const char *text, const drift_setting *flags,
                                      size_t count, drift_error *error) {
    settings s;
    drift_outline *outline = NULL;
    settings_init(&s);
    drift_code code = name ? DRIFT_OK : BAD_INPUT(error, "an outline's file needs a name");
    for (size_t i = 0; i < count && !code; i++) {
        setting *which;
        code = settings_take(&s, flags[i], &which, error);
        if (!code && word_place(which->key->name, "curve|mirror|" READING_KEYS) < 0)
            code = BAD_INPUT(error, "the key %s does not say how an outline is read", which->key->name);
    }
    outline_options how = outline_options_from(&s);
    if (!code) outline_read(name, text, &how, &outline, error);
    settings_clear(&s);
    return outline;
}

const char *drift_outline_note(const drift_outline *outline, size_t index) {
    return index < outline->description.count ? outline->description.text[index] : NULL;
}

void drift_outline_free(drift_outline *outline) {
    outline_release(outline);
}

void drift_place_cylinders(const drift_cylinder *cylinders, size_t count, double dx, double dy,
                           double rotation, drift_cylinder *placed) {
    table_place(cylinders, count, dx, dy, rotation, placed);
}

const drift_cylinder *drift_cylinders(const drift_solver *solver, size_t *count) {
    const flow *f = solver_flow(solver);
    *count = f ? (size_t)f->shape.count : 0;
    return f ? f->shape.cylinders : NULL;
}

size_t drift_bodies(const drift_solver *solver, drift_body *bodies, size_t capacity) {
    const flow *f = solver_flow(solver);
    if (!f) return 0;
    size_t count = f->given ? f->given_count : (size_t)f->shape.count;
    for (size_t k = 0; k < count && count <= capacity; k++) {
        drift_cylinder c = f->shape.cylinders[k];
        bodies[k] = f->given ? f->given[k] : (drift_body){c.x, c.y, c.radius, .aspect = 1};
    }
    return count;
}

double drift_trapped_area(const drift_solver *solver) {
    return solver_flow(solver) ? solver_flow(solver)->eddies.area : 0;
}

size_t drift_wall(const drift_solver *solver, size_t index, double *x, double *y, size_t capacity) {
    const flow *f = solver_flow(solver);
    size_t count = f && index <= (size_t)f->shape.count ? flow_draw_wall(f, (int)index, NULL) : 0;
    if (!count || count > capacity) return count;
    cplx *points = calloc(count, sizeof *points);
    if (!points) return 0;
    flow_draw_wall(f, (int)index, points);
    for (size_t i = 0; i < count; i++) {
        x[i] = creal(points[i]) + 0.0;
        y[i] = cimag(points[i]) + 0.0;
    }
    free(points);
    return count;
}
