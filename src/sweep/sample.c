/* The cost of a sweep, from a few of its cells. */
#include "sweep/cell.h"
#include "sweep/protocol.h"
#include "sweep/stop.h"

#include <stdlib.h>

#define SAMPLES 24
#define SECONDS 8.0      /* after which no further cell is started */
#define CELL_SECONDS 4.0 /* after which a cell is judged by the paths that it has done */
#define SETUP_SECONDS 60.0

typedef struct {
    double start;
    size_t asked, done;
} tally;

static bool too_long(void *data) {
    const tally *t = data;
    return stop_signalled() || stop_clock() - t->start > (t->done ? CELL_SECONDS : SETUP_SECONDS);
}

static drift_code run_counting(void *data, flow *f, drift_engine engine, const path_request *requests,
                               size_t count, path_result *results, drift_error *error) {
    tally *t = data;
    t->asked += count;
    for (size_t first = 0, size; first < count; first += size, t->done += size) {
        size = count - first < block_limit(engine) ? count - first : block_limit(engine);
        if (too_long(t)) return STOPPED(error);
        TRY(paths_run(f, engine, requests + first, size, results + first, NULL, error));
    }
    return DRIFT_OK;
}

drift_code sweep_sample(sweep_plan *plan, sweep_estimate *estimate, drift_error *error) {
    TRY(cell_check_all(plan, error));
    layout *map = &plan->map;
    if (plan->profiles && !map->nodes) map->nodes = cell_room_for_nodes(plan);
    *estimate = (sweep_estimate){.file_bytes = layout_file_bytes(map)};
    double *record = malloc(layout_record_size(map) * sizeof *record), start = stop_clock(), seconds = 0;
    if (!record) return NO_MEMORY(error);
    size_t cells = layout_cells(map);
    for (size_t i = 0; i < cells && stop_clock() - start < (i < SAMPLES ? SECONDS : 0.2); i++) {
        /* Steps by the plastic number spread any count of samples evenly over a rectangle. */
        size_t column = (size_t)(fmod(0.5 + 0.7548776662 * (double)i, 1) * (double)map->size[0]);
        size_t row = (size_t)(fmod(0.5 + 0.5698402910 * (double)i, 1) * (double)map->size[1]);
        tally t = {.start = stop_clock()};
        bool whole = cell_compute(plan, cells <= SAMPLES ? i : row * map->size[0] + column,
                                  &(watch){too_long, &t}, &(runner){run_counting, &t}, record);
        seconds += (stop_clock() - t.start) * (whole || !t.done ? 1 : (double)t.asked / (double)t.done);
        estimate->at_least |= !whole;
        estimate->sampled++;
    }
    estimate->core_seconds = seconds / (double)estimate->sampled * (double)cells;
    free(record);
    return stop_signalled() ? FAIL(error, DRIFT_ERROR_STOPPED, "stopped by a signal") : DRIFT_OK;
}
