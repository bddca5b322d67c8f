#include "path/path.h"

#include "path/adams.h"
#include "path/fast.h"

/* Settles what needs no engine: a particle on a wall or on a dividing streamline never leaves. */
static bool is_stuck(const flow *f, path_request *request, path_result *result) {
    int wall = -1;
    *result = (path_result){.status = PATH_INFINITE, .xi = INFINITY, .y0 = NAN, .y0_twin = NAN};
    if (request->start == START_Y0) {
        flow_locate(f, 0, request->value, &wall);
        result->y0 = request->value;
    } else if (request->start == START_HEIGHT) {
        request->body = flow_nearest_height(f, request->value);
        if (request->value == f->dividing_heights[request->body]) wall = request->body;
    }
    if (wall >= 0) result->y_inf = f->dividing_heights[wall];
    return wall >= 0;
}

/* A field that has not converged cannot tell which streamline divides. And its residual on the walls, e,
 * changes the dipole of a cylinder by up to e times its radius, and so even a distant drift. */
static void allow_for_field(const flow *f, const path_request *request, path_result *result) {
    const arrangement *a = &f->shape;
    double radii = 0;
    int wall = -1;
    if (request->start == START_Y0) flow_locate(f, 0, request->value, &wall);
    for (int k = 0; k < a->count; k++) radii += a->cylinders[k].radius;
    bool may_divide =
        request->start != START_OFFSET && fabs(result->offset) < CLEARANCE * f->facts.height_error;
    if (may_divide && wall < 0) result->error = INFINITY;
    if (result->status == PATH_OK)
        result->error += fabs(result->xi) * 2 * f->facts.height_error * radii * PI / a->area;
}

drift_code paths_run(flow *f, drift_engine engine, const path_request *requests, size_t count,
                     path_result *results, track *recording, drift_error *error) {
    enum { BATCH = 256 };
    path_request batch[BATCH];
    TRY(flow_prepare(f, engine, error));
    f->progress.paths_asked += count;
    /* Each run of paths between stuck ones goes to the engine at once. */
    for (size_t first = 0; first < count;) {
        size_t size = 0;
        bool stuck = false;
        while (size < BATCH && first + size < count && !stuck) {
            batch[size] = requests[first + size];
            stuck = is_stuck(f, &batch[size], &results[first + size]);
            size += !stuck;
        }
        if (size)
            TRY((engine == DRIFT_ENGINE_FAST ? fast_run : adams_run)(f, batch, size, results + first,
                                                                     recording, error));
        first += size + stuck;
        f->progress.paths_done += stuck;
    }
    for (size_t i = 0; i < count && !flow_has_converged(f); i++)
        allow_for_field(f, &requests[i], &results[i]);
    return DRIFT_OK;
}
