#include "grid/abreast.h"

#include "base/parallel.h"
#include "sweep/stop.h"

#include <stdlib.h>

#define GRACE_SECONDS 0.5 /* for the cells that are under way when the time is up */

typedef struct {
    const sweep_plan *plan;
    size_t first;
    double last_start;
    const watch *watch; /* the caller's */
    double *records;
    bool *done;
} cells_abreast;

static drift_code work_here(void *data, const measure_job *job, task_id task, const request_batch *batch,
                            drift_error *error) {
    (void)data, (void)task;
    return job_work(job, batch, error);
}

static drift_code compute_cell(void *data, const work_piece *piece, drift_error *error) {
    const cells_abreast *c = data;
    if (stop_clock() > c->last_start) return STOPPED(error);
    watch alone = {piece->watch->stop, .data = piece->watch->data};
    c->done[piece->first] =
        cell_compute(c->plan, c->first + piece->first, &alone, (cell_runner){work_here, NULL},
                     c->records + piece->first * c->plan->map.shape.size);
    job_leave_thread();
    return DRIFT_OK;
}

static bool should_give_up(void *data) {
    const cells_abreast *c = data;
    return watch_stop(c->watch) || stop_clock() > c->last_start + GRACE_SECONDS;
}

size_t abreast_compute(const sweep_plan *plan, span cells, double seconds, const watch *w, double *records) {
    cells_abreast c = {plan, cells.first, stop_clock() + seconds, w,
                       .done = calloc(cells.count, sizeof(bool))};
    if (!c.done) return 0;
    c.records = records;
    parallel_for(&(watch){should_give_up, &c, .threads = w->threads}, cells.count, 1, compute_cell, &c, NULL);
    size_t count = 0;
    while (count < cells.count && c.done[count]) count++;
    free(c.done);
    return count;
}
