#include "sweep/sample.h"

#include "grid/cell.h"
#include "sweep/stop.h"

#include <stdlib.h>

#define SAMPLES 24
#define SECONDS 4.0       /* after which no further cell is started */
#define CELL_SECONDS 4.0  /* after which a cell is judged by the paths that it has done */
#define SETUP_SECONDS 6.0 /* the same, if it has done none */
#define MORE_SECONDS 0.2  /* for samples beyond those, if cells are quick */

typedef struct {
    double start;
    size_t asked, done;
    double setup; /* seconds until the first paths were asked for, which are not scaled with the paths */
} tally;

static bool too_long(void *data) {
    const tally *t = data;
    return stop_signalled() || stop_clock() - t->start > (t->done ? CELL_SECONDS : SETUP_SECONDS);
}

static drift_code run_counting(void *data, const measure_job *job, task_id task, const request_batch *batch,
                               drift_error *error) {
    tally *t = data;
    (void)task;
    if (!t->asked) t->setup = stop_clock() - t->start;
    t->asked += batch->count;
    for (size_t first = 0; first < batch->count; first += batch->block) {
        if (too_long(t)) return STOPPED(error);
        request_batch part = batch_part(batch, first, batch->block);
        TRY(job_work(job, &part, error));
        t->done += part.count;
    }
    return DRIFT_OK;
}

drift_code sweep_sample(sweep_plan *plan, sweep_estimate *estimate, drift_error *error) {
    TRY(cell_check_all(&plan->grid, error));
    layout *map = &plan->grid.map;
    TRY(cell_choose_node_capacity(&plan->grid, NULL, error));
    *estimate = (sweep_estimate){.file_bytes = layout_file_bytes(map)};
    double *values = malloc(map->shape.size * sizeof *values), start = stop_clock(), seconds = 0;
    if (!values) return NO_MEMORY(error);
    size_t cells = layout_cells(map);
    for (size_t i = 0; i < cells && stop_clock() - start < (i < SAMPLES ? SECONDS : MORE_SECONDS); i++) {
        /* Steps by the plastic number spread any count of samples evenly over a rectangle. */
        size_t column = (size_t)(fmod(0.5 + 0.7548776662 * (double)i, 1) * (double)map->axes[0].size);
        size_t row = (size_t)(fmod(0.5 + 0.5698402910 * (double)i, 1) * (double)map->axes[1].size);
        tally t = {.start = stop_clock()};
        bool whole = cell_compute(&plan->grid, cells <= SAMPLES ? i : row * map->axes[0].size + column,
                                  &(watch){too_long, .data = &t}, (cell_runner){run_counting, &t}, values);
        double of_paths = stop_clock() - t.start - t.setup;
        seconds += t.setup + of_paths * (whole || !t.done ? 1 : (double)t.asked / (double)t.done);
        estimate->unsolved |= !whole && !t.done;
        estimate->at_least |= !whole;
        estimate->sampled++;
    }
    estimate->core_seconds = seconds / (double)estimate->sampled * (double)cells;
    free(values);
    return stop_signalled() ? FAIL(error, DRIFT_ERROR_STOPPED, "stopped by a signal") : DRIFT_OK;
}
