#include "path/path.h"

/* Settles what needs no engine: a particle on a wall or on a dividing streamline never leaves. */
static bool is_stuck(const flow *f, path_request *request, path_result *result) {
    int wall = -1;
    *result = (path_result){.status = PATH_INFINITE, .xi = INFINITY, .y0 = NAN, .y0_twin = NAN};
    if (request->start == START_Y0) {
        arrangement_locate(&f->shape, 0, request->value, &wall);
        result->y0 = request->value;
    } else if (request->start == START_HEIGHT) {
        request->anchor = flow_nearest_height(f, request->value);
        if (request->value == f->dividing[request->anchor]) wall = request->anchor;
    }
    if (wall >= 0) result->y_inf = f->dividing[wall];
    return wall >= 0;
}

drift_code paths_run(flow *f, drift_engine engine, const path_request *requests, size_t count,
                     path_result *results, track *record, drift_error *error) {
    enum { BATCH = 256 };
    path_request batch[BATCH];
    TRY(flow_prepare(f, engine, error));
    for (size_t first = 0; first < count;) {
        size_t size = 0;
        bool stuck = false;
        while (size < BATCH && first + size < count && !stuck) {
            batch[size] = requests[first + size];
            stuck = is_stuck(f, &batch[size], &results[first + size]);
            size += !stuck;
        }
        if (size && engine == DRIFT_ENGINE_FAST)
            TRY(fast_run(f, batch, size, results + first, record, error));
        if (size && engine != DRIFT_ENGINE_FAST)
            TRY(adams_run(f, batch, size, results + first, record, error));
        first += size + stuck;
    }
    return DRIFT_OK;
}
