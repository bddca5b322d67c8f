#include "grid/cell.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#define MAX_SAMPLES 20000 /* of cells, whose profiles' lengths are looked at */

drift_code cell_check_all(const sweep_plan *plan, drift_error *error) {
    const dimension *axes = plan->map.axes;
    size_t extremes[2][2] = {{0}}; /* a value can only be too large, or too small */
    for (int k = 0; k < 2; k++)
        for (size_t i = 1, *ends = extremes[k]; i < axes[k].size; i++) {
            if (axes[k].values[i] < axes[k].values[ends[0]]) ends[0] = i;
            if (axes[k].values[i] > axes[k].values[ends[1]]) ends[1] = i;
        }
    for (int corner = 0; corner < 4; corner++) { /* an overlap hides other faults, and is least at a corner */
        cell_flow made;
        size_t cell = extremes[0][corner % 2] + extremes[1][corner / 2] * axes[0].size;
        drift_code code = problem_make_cell(plan->problem, cell, NULL, &made, error);
        problem_free_cell(plan->problem, &made);
        if (code && code != DRIFT_ERROR_OVERLAP) return code;
    }
    return DRIFT_OK;
}

void cell_choose_node_capacity(sweep_plan *plan) {
    if (!plan->profiles || plan->map.nodes) return;
    const problem *p = plan->problem;
    size_t cells = layout_cells(&plan->map), longest = 0;
    bool varies = false;
    for (size_t i = 0; i < p->measurement_count; i++) varies |= p->measurements[i]->node_capacity != NULL;
    if (!varies) return; /* no measurement has a profile */
    for (size_t cell = 0; cell < cells && varies; cell += longest ? 1 + cells / MAX_SAMPLES : 1) {
        cell_flow made;
        if (problem_make_cell(p, cell, NULL, &made, NULL)) continue;
        measure_job job = {made.flow, .settings = &made.settings};
        for (size_t i = 0; i < p->measurement_count; i++) {
            size_t nodes =
                p->measurements[i]->node_capacity ? p->measurements[i]->node_capacity(&job, &varies) : 0;
            if (nodes > longest) longest = nodes;
        }
        problem_free_cell(p, &made);
    }
    sweep_plan_set_nodes(plan, longest ? longest : 32); /* if every cell overlaps, any length will do */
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

/* "the cell at dx = 1, dy = 2", and then the two texts. */
static void tell(const layout *map, size_t cell, const char *link, const char *text) {
    const dimension *axes = map->axes;
    char row[80] = "";
    if (layout_rank(map) == 2)
        snprintf(row, sizeof row, ", %s = %g", axes[1].name, axes[1].values[cell / axes[0].size]);
    fprintf(stderr, "drift: the cell at %s = %g%s%s%s\n", axes[0].name, axes[0].values[cell % axes[0].size],
            row, link, text);
}

/* Each of these three is told of a rank's first such cell alone, so that a log is not flooded. */
static void tell_failure(const layout *map, size_t cell, const char *cause) {
    static atomic_bool told;
    if (!atomic_exchange(&told, true)) tell(map, cell, " has failed: ", cause);
}

/* Of bodies that meet during a measurement. Those that are placed so are no surprise. */
static void tell_overlap(const layout *map, size_t cell, const char *cause) {
    static atomic_bool told;
    if (!atomic_exchange(&told, true)) tell(map, cell, ", and perhaps others, is marked overlap: ", cause);
}

static void tell_notes(const layout *map, size_t cell, const record *result, const notes *remarks) {
    static atomic_bool told;
    if (!remarks->count || record_status(result) != DRIFT_DONE || atomic_exchange(&told, true)) return;
    for (size_t k = 0; k < remarks->count; k++) tell(map, cell, ", and perhaps others: ", remarks->text[k]);
}

bool cell_compute(const sweep_plan *plan, size_t cell, const watch *w, cell_runner how, double *values) {
    const problem *p = plan->problem;
    record result = {&plan->map.shape, .values = values};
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
        if (code == DRIFT_ERROR_OVERLAP) tell_overlap(&plan->map, cell, error.message);
    }
    problem_free_cell(p, &made);
    if (code) {
        record_blank(&result);
        record_report(&result, code == DRIFT_ERROR_OVERLAP ? DRIFT_OVERLAP : DRIFT_FAILED);
    }
    if (record_status(&result) == DRIFT_FAILED && code != DRIFT_ERROR_STOPPED)
        tell_failure(&plan->map, cell,
                     code            ? error.message
                     : remarks.count ? remarks.text[remarks.count - 1]
                                     : "a path could not be followed");
    tell_notes(&plan->map, cell, &result, &remarks);
    return code != DRIFT_ERROR_STOPPED;
}
