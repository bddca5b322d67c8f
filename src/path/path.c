#include "path/path.h"

#include "path/adams.h"
#include "path/adams_passage.h"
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

/* The relative error of the far field. A residual e on the walls changes a body's dipole by up to e times its
 * radius. */
static double dipole_error(const flow *f) {
    double radii = 0;
    for (int k = 0; k < f->shape.count; k++) radii += f->shape.cylinders[k].radius;
    return flow_has_converged(f) ? 0 : f->facts.height_error * radii * PI / f->shape.area;
}

/* A field that has not converged cannot tell which streamline divides, and is wrong even far away. */
static void allow_for_field(const flow *f, const path_request *request, path_result *result) {
    int wall = -1;
    if (request->start == START_Y0) flow_locate(f, 0, request->value, &wall);
    bool may_divide =
        request->start != START_OFFSET && fabs(result->offset) < CLEARANCE * f->facts.height_error;
    if (may_divide && wall < 0) result->error = INFINITY;
    if (result->status == PATH_OK) result->error += fabs(result->xi) * 2 * dipole_error(f);
}

drift_code paths_run(flow *f, drift_engine engine, const path_request *requests, size_t count,
                     path_result *results, track *recording, drift_error *error) {
    enum { BATCH = 256 };
    path_request batch[BATCH];
    TRY(flow_prepare(f, engine, error));
    f->progress.paths_asked += count;
    /* Each run of paths of one integrand, between stuck ones, goes to the engine at once. */
    for (size_t first = 0; first < count;) {
        size_t size = 0;
        bool stuck = false;
        while (size < BATCH && first + size < count && !stuck &&
               requests[first + size].integrand == requests[first].integrand) {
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

drift_code paths_run_pieces(flow *f, drift_engine engine, const path_request *requests, size_t count,
                            path_result *results, const piece_taker *taker, drift_error *error) {
    TRY(flow_prepare(f, engine, error));
    f->progress.paths_asked += count;
    for (size_t i = 0; i < count; i++) results[i] = (path_result){.y0 = NAN, .y0_twin = NAN};
    TRY((engine == DRIFT_ENGINE_FAST ? fast_run_pieces : adams_run_pieces)(f, requests, count, results, taker,
                                                                           error));
    for (size_t i = 0; i < count; i++) results[i].error += dipole_error(f);
    return DRIFT_OK;
}

drift_code paths_displace(flow *f, drift_engine engine, displacement *particles, size_t count,
                          drift_error *error) {
    TRY(flow_prepare(f, engine, error));
    f->progress.paths_asked += count;
    TRY((engine == DRIFT_ENGINE_FAST ? fast_displace : adams_displace)(f, particles, count, error));
    double relative = dipole_error(f);
    for (size_t i = 0; relative > 0 && i < count; i++)
        particles[i].error += relative * cabs(particles[i].shift);
    return DRIFT_OK;
}
