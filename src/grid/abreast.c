#include "grid/abreast.h"

#include "base/parallel.h"

#define GRACE_SECONDS 0.5 /* for the cells that are under way when the time is up */

typedef struct {
    const sweep_grid *grid;
    cell_run cells;
    double last_start;
    const watch *watch; /* the caller's */
} cells_abreast;

static drift_code compute_cell(void *data, const work_piece *piece, drift_error *error) {
    const cells_abreast *c = data;
    size_t i = piece->first;
    if (c->cells.done[i]) return DRIFT_OK;
    if (clock_seconds() > c->last_start) return STOPPED(error);
    watch alone = {piece->watch->stop, .data = piece->watch->data};
    c->cells.done[i] = cell_compute(c->grid, c->cells.first + i, &alone, cell_runner_here,
                                    c->cells.records + i * c->grid->map.shape.size);
    job_leave_thread();
    return DRIFT_OK;
}

static bool should_give_up(void *data) {
    const cells_abreast *c = data;
    return watch_stop(c->watch) || clock_seconds() > c->last_start + GRACE_SECONDS;
}

void abreast_compute(const sweep_grid *grid, cell_run cells, double seconds, const watch *w) {
    cells_abreast c = {grid, cells, clock_seconds() + seconds, w};
    parallel_for(&(watch){should_give_up, &c, .threads = w->threads}, cells.count, 1, compute_cell, &c, NULL);
}
