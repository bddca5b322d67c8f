/* The public functions for ellipses, outlines and wakes. */
#include "streamline/options.h"
#include "job/solver.h"
#include "streamline/flow/shapes/outline.h"
#include "streamline/flow/shapes/shapes_flow.h"
#include "streamline/flow/wake/wake_flow.h"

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

const char *drift_outline_note(const drift_outline *outline, size_t index) {
    return index < outline->description.count ? outline->description.text[index] : NULL;
}

void drift_outline_free(drift_outline *outline) {
    outline_release(outline);
}

drift_solver *drift_solver_bodies(const drift_body *bodies, size_t count, const drift_options *options,
                                  drift_error *error) {
    drift_options chosen = options ? *options : options_from_settings(NULL);
    for (size_t k = 0; bodies && !options && k < count; k++)
        if (bodies[k].outline) chosen.tolerance = DEFAULT_OUTLINE_TOLERANCE;
    flow *f = NULL;
    drift_code code = options_check(&chosen, error);
    if (!code) code = shapes_flow_new(bodies, count, &chosen, &f, error);
    return solver_new(code, f, &chosen, error);
}

drift_solver *drift_solver_wake(double distance, const drift_options *options, drift_error *error) {
    drift_options chosen = options ? *options : options_from_settings(NULL);
    flow *f = NULL;
    drift_code code = options_check(&chosen, error);
    if (!code) code = wake_flow_new(distance, &chosen, &f, error);
    return solver_new(code, f, &chosen, error);
}

size_t drift_bodies(const drift_solver *solver, drift_body *bodies, size_t capacity) {
    const flow *f = solver->flow;
    size_t count = f->given ? f->given_count : (size_t)f->shape.count;
    for (size_t k = 0; k < count && count <= capacity; k++) {
        drift_cylinder c = f->shape.cylinders[k];
        bodies[k] = f->given ? f->given[k] : (drift_body){c.x, c.y, c.radius, .aspect = 1};
    }
    return count;
}

double drift_trapped_area(const drift_solver *solver) {
    return solver->flow->eddies.area;
}

static size_t draw(const flow *f, int index, cplx *points) {
    if (index == f->shape.count) return f->methods->draw_eddies ? f->methods->draw_eddies(f, points) : 0;
    return flow_draw_wall(f, index, points);
}

size_t drift_wall(const drift_solver *solver, size_t index, double *x, double *y, size_t capacity) {
    size_t count = index <= (size_t)solver->flow->shape.count ? draw(solver->flow, (int)index, NULL) : 0;
    if (!count || count > capacity) return count;
    cplx *points = calloc(count, sizeof *points);
    if (!points) return 0;
    draw(solver->flow, (int)index, points);
    for (size_t i = 0; i < count; i++) {
        x[i] = creal(points[i]) + 0.0;
        y[i] = cimag(points[i]) + 0.0;
    }
    free(points);
    return count;
}
