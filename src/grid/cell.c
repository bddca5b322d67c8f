#include "grid/cell.h"

#define MAX_SAMPLES 20000 /* of cells, whose profiles' lengths are looked at */

drift_code cell_check_all(const sweep_grid *grid, drift_error *error) {
    const dimension *axes = grid->map.axes;
    size_t extremes[2][2] = {{0}}; /* a value can only be too large, or too small */
    for (int k = 0; k < 2; k++)
        for (size_t i = 1, *ends = extremes[k]; i < axes[k].size; i++) {
            if (axes[k].values[i] < axes[k].values[ends[0]]) ends[0] = i;
            if (axes[k].values[i] > axes[k].values[ends[1]]) ends[1] = i;
        }
    for (int corner = 0; corner < 4; corner++) { /* an overlap hides other faults, and is least at a corner */
        cell_flow made;
        size_t cell = extremes[0][corner % 2] + extremes[1][corner / 2] * axes[0].size;
        drift_code code = problem_make_cell(grid->problem, cell, NULL, &made, error);
        problem_free_cell(grid->problem, &made);
        if (code && code != DRIFT_ERROR_OVERLAP) return code;
    }
    return DRIFT_OK;
}

drift_code cell_choose_node_capacity(sweep_grid *grid, const watch *w, drift_error *error) {
    if (!grid->profiles || grid->map.nodes) return DRIFT_OK;
    const problem *p = grid->problem;
    size_t cells = layout_cells(&grid->map), longest = 0;
    bool varies = false;
    for (size_t i = 0; i < p->measurement_count; i++) varies |= p->measurements[i]->node_capacity != NULL;
    if (!varies) return DRIFT_OK; /* no measurement has a profile */
    for (size_t cell = 0; cell < cells && varies; cell += longest ? 1 + cells / MAX_SAMPLES : 1) {
        cell_flow made;
        if (cell && watch_stop(w)) return STOPPED(error);
        if (problem_make_cell(p, cell, NULL, &made, NULL)) continue;
        measure_job job = {made.flow, .settings = &made.settings};
        for (size_t i = 0; i < p->measurement_count; i++) {
            size_t nodes =
                p->measurements[i]->node_capacity ? p->measurements[i]->node_capacity(&job, &varies) : 0;
            if (nodes > longest) longest = nodes;
        }
        problem_free_cell(p, &made);
    }
    grid_set_nodes(grid, longest ? longest : 32); /* if every cell overlaps, any length will do */
    return DRIFT_OK;
}

/* Passes one measurement's batches on to the cell's runner. */
typedef struct {
    cell_runner how;
    const measurement *measurement;
    int32_t place; /* among the problem's */
} relay;

static drift_code pass_on(void *data, const measure_job *job, const request_batch *batch,
                          drift_error *error) {
    const relay *r = data;
    for (int32_t k = 0; k < MAX_TASKS; k++) {
        if (r->measurement->tasks[k] != batch->task) continue;
        task_id task = {r->place, k, (uint32_t)batch->request_size, (uint32_t)batch->result_size};
        return r->how.run(r->how.data, job, task, batch, error);
    }
    return FAIL(error, DRIFT_ERROR_FAILED, "%s asks for a task that is not in its list",
                r->measurement->name);
}

static drift_code work_here(void *data, const measure_job *job, task_id task, const request_batch *batch,
                            drift_error *error) {
    (void)data, (void)task;
    return job_work(job, batch, error);
}

const cell_runner cell_runner_here = {work_here, NULL};

static bool is_first(const sweep_grid *grid, int kind) {
    return !atomic_exchange(&grid->news->told[kind], true);
}

/* "the cell at dx = 1, dy = 2", and what has become of it. An overlap is told only of bodies that meet during
 * a measurement: those that are placed so are no surprise. */
static void tell(const sweep_grid *grid, size_t cell, int kind, const char *text) {
    static const char *const links[] = {[NEWS_OF_FAILURE] = " has failed: ",
                                        [NEWS_OF_OVERLAP] = ", and perhaps others, is marked overlap: ",
                                        [NEWS_OF_NOTES] = ", and perhaps others: "};
    const dimension *axes = grid->map.axes;
    char row[80] = "", line[sizeof(drift_error) + 200];
    if (layout_rank(&grid->map) == 2)
        format_text(row, sizeof row, ", %s = %g", axes[1].name, axes[1].values[cell / axes[0].size]);
    format_text(line, sizeof line, "the cell at %s = %g%s%s%s", axes[0].name,
                axes[0].values[cell % axes[0].size], row, links[kind], text);
    grid->news->tell(grid->news->data, kind, line);
}

bool cell_compute(const sweep_grid *grid, size_t cell, const watch *w, cell_runner how, double *values) {
    const problem *p = grid->problem;
    record result = {&grid->map.shape, .values = values};
    drift_error error;
    cell_flow made;
    notes remarks;
    remarks.count = 0;
    record_blank(&result);
    drift_code code = problem_make_cell(p, cell, w, &made, &error);
    for (int32_t i = 0; !code && (size_t)i < p->measurement_count; i++) {
        runner through_relay = {pass_on, &(relay){how, p->measurements[i], i}};
        measure_job job = {made.flow, &made.settings,      &through_relay,
                           w,         .remarks = &remarks, .family = p->kind->family};
        code = p->measurements[i]->compute(&job, &result, &error);
        if (code == DRIFT_ERROR_OVERLAP && is_first(grid, NEWS_OF_OVERLAP))
            tell(grid, cell, NEWS_OF_OVERLAP, error.message);
    }
    problem_free_cell(p, &made);
    if (code) {
        record_blank(&result);
        record_report(&result, code == DRIFT_ERROR_OVERLAP ? DRIFT_OVERLAP : DRIFT_FAILED);
    }
    if (record_status(&result) == DRIFT_FAILED && code != DRIFT_ERROR_STOPPED &&
        is_first(grid, NEWS_OF_FAILURE))
        tell(grid, cell, NEWS_OF_FAILURE,
             code            ? error.message
             : remarks.count ? remarks.text[remarks.count - 1]
                             : "a path could not be followed");
    if (remarks.count && record_status(&result) == DRIFT_DONE && is_first(grid, NEWS_OF_NOTES))
        for (size_t k = 0; k < remarks.count; k++) tell(grid, cell, NEWS_OF_NOTES, remarks.text[k]);
    return code != DRIFT_ERROR_STOPPED;
}
