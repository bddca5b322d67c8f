#include "sweep/cell.h"

#include <stdio.h>
#include <string.h>

#define PAPER_NODES 120 /* over paper-step */

drift_solver *cell_solver(const sweep_plan *plan, size_t cell, const watch *w, drift_error *error) {
    const layout *map = &plan->map;
    double at[2] = {map->axes[0][cell % map->size[0]], map->axes[1][cell / map->size[0]]};
    drift_solver *solver =
        solver_at(map->polar, at, map->cylinders, map->cylinder_count, &plan->options, error);
    if (solver) solver->flow.watch = w;
    return solver;
}

drift_code cell_check_all(const sweep_plan *plan, drift_error *error) {
    const layout *map = &plan->map;
    if (!map->size[0] || !map->size[1]) return BAD_INPUT(error, "the grid is empty");
    size_t extremes[2][2] = {{0}}; /* a value can only be too large, or too small */
    for (int axis = 0; axis < 2; axis++)
        for (size_t i = 0, *ends = extremes[axis]; i < map->size[axis]; i++) {
            if (map->axes[axis][i] < map->axes[axis][ends[0]]) ends[0] = i;
            if (map->axes[axis][i] > map->axes[axis][ends[1]]) ends[1] = i;
        }
    for (int corner = 0; corner < 4; corner++) { /* an overlap hides other faults, and is least at a corner */
        size_t cell = extremes[0][corner % 2] + extremes[1][corner / 2] * map->size[0];
        drift_solver *solver = cell_solver(plan, cell, NULL, error);
        if (!solver && error->code != DRIFT_ERROR_OVERLAP) return error->code;
        drift_solver_free(solver);
    }
    return DRIFT_OK;
}

size_t cell_room_for_nodes(const sweep_plan *plan) {
    enum { MOST_SAMPLES = 20000 };
    size_t cells = layout_cells(&plan->map), most = 0,
           step = plan->map.cylinder_count ? cells : 1 + cells / MOST_SAMPLES;
    if (plan->options.rule == DRIFT_RULE_PAPER) return (size_t)(PAPER_NODES / plan->options.paper_step) + 256;
    for (size_t cell = 0; cell < cells; cell += most ? step : 1) {
        drift_solver *solver = cell_solver(plan, cell, NULL, NULL);
        size_t nodes = solver ? area_first_nodes(&solver->flow, &plan->options) : 0;
        if (nodes > most) most = nodes;
        drift_solver_free(solver);
    }
    return (most + most / 2 + 47) / 16 * 16; /* refinement adds some */
}

/* If there is no room for all nodes, the slightest give their part of the area to a neighbour. */
static size_t thin(drift_node *nodes, size_t count, size_t room) {
    for (; count > room; count--) {
        size_t least = 0;
        for (size_t i = 1; i < count; i++)
            if (fabs(nodes[i].weight * nodes[i].xi) < fabs(nodes[least].weight * nodes[least].xi)) least = i;
        drift_node *heir =
            &nodes[least == 0 || (least + 1 < count && nodes[least].offset > 0) ? least + 1 : least - 1];
        heir->weight += nodes[least].weight * nodes[least].xi / heir->xi;
        memmove(nodes + least, nodes + least + 1, (count - least - 1) * sizeof *nodes);
    }
    return count;
}

static void fill_record(area_outcome *outcome, size_t room, double *record) {
    const drift_area_result *r = &outcome->result;
    record[RECORD_AREA] = r->area;
    record[RECORD_AREA_ERROR] = r->area_error;
    record[RECORD_ADDED_MASS] = r->added_mass;
    record[RECORD_MIXING] = r->mixing;
    record[RECORD_MIXING_ERROR] = r->mixing_error;
    record[RECORD_NODES] = (double)r->nodes;
    record[RECORD_EVALUATIONS] = (double)r->evaluations;
    record[RECORD_ENGINE] = r->engine;
    record[RECORD_STATUS] = r->status;
    size_t count = room && r->status != DRIFT_FAILED ? thin(outcome->nodes, (size_t)r->nodes, room) : 0;
    for (size_t i = 0; i < count; i++) {
        const drift_node *n = &outcome->nodes[i];
        double values[RECORD_PROFILES] = {[PROFILE_Y_INF] = n->y_inf,
                                          [PROFILE_Y0] = n->y0,
                                          [PROFILE_XI] = n->xi,
                                          [PROFILE_WEIGHT] = n->weight,
                                          [PROFILE_OFFSET] = n->offset};
        for (size_t k = 0; k < RECORD_PROFILES; k++) record[RECORD_SCALARS + k * room + i] = values[k];
    }
}

/* Once for each rank, so that a log is not flooded. */
static void tell_failure(const layout *map, size_t cell, const char *cause) {
    static bool told;
    if (!told)
        fprintf(stderr, "drift: the cell at %s = %g, %s = %g has failed: %s\n", layout_axis_name(map, 0),
                map->axes[0][cell % map->size[0]], layout_axis_name(map, 1),
                map->axes[1][cell / map->size[0]], cause);
    told = true;
}

bool cell_compute(const sweep_plan *plan, size_t cell, const watch *w, const runner *how, double *record) {
    drift_error error;
    error.code = DRIFT_OK;
    layout_blank_record(&plan->map, record);
    drift_solver *solver = cell_solver(plan, cell, w, &error);
    drift_code code =
        solver ? area_compute(&solver->flow, &solver->options, how, &solver->outcome, &error) : error.code;
    if (solver && !code)
        fill_record(&solver->outcome, plan->map.nodes, record);
    else
        record[RECORD_STATUS] = code == DRIFT_ERROR_OVERLAP ? DRIFT_OVERLAP : DRIFT_FAILED;
    drift_solver_free(solver);
    if (record[RECORD_STATUS] == DRIFT_FAILED && code != DRIFT_ERROR_STOPPED)
        tell_failure(&plan->map, cell, code ? error.message : "a path could not be followed");
    return code != DRIFT_ERROR_STOPPED;
}
