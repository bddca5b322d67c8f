/* One cell of a map: its flow, and its record. */
#ifndef DRIFT_SWEEP_CELL_H
#define DRIFT_SWEEP_CELL_H

#include "sweep/plan.h"

/* A batch of paths that one of a cell's measurements asks for. */
typedef struct {
    cell_flow *cell;
    int measurement; /* its place among the problem's */
    drift_engine engine;
    const path_request *requests;
    size_t count;
    char *results;
    size_t result_size;
} path_batch;

/* Sees to it that the batches are followed. */
typedef struct {
    drift_code (*run)(void *data, const path_batch *batch, drift_error *error);
    void *data;
} batch_runner;

/* Refuses values that no cell could use. */
drift_code cell_check_all(const sweep_plan *plan, drift_error *error);
/* Sets the map's room for nodes, if there are to be profiles and the user has set none. */
void cell_choose_node_capacity(sweep_plan *plan);
/* Fills a record of the map's shape. False if it was stopped. Any other trouble is the record's status. */
bool cell_compute(const sweep_plan *plan, size_t cell, const watch *w, batch_runner how, double *values);

/* The bytes of one path's result, in one measurement or in the largest. */
size_t cell_result_size(const sweep_plan *plan, int measurement_index);
size_t cell_largest_result(const sweep_plan *plan);
/* Follows a batch here. False if it was stopped. Other trouble, or a cell with no solver, makes failed paths.
 */
bool cell_follow(const sweep_plan *plan, const path_batch *batch);

#endif
