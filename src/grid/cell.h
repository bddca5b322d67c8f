/* One cell of a map: its flow, and its record. */
#ifndef DRIFT_GRID_CELL_H
#define DRIFT_GRID_CELL_H

#include "grid/grid.h"

/* How ranks and journals name a task. It has no padding. */
typedef struct {
    int32_t measurement, place; /* among the problem's measurements, and among that one's tasks */
    uint32_t request_size, result_size;
} task_id;

/* A runner, which is also told how other ranks and the journal name the batch's task. */
typedef struct {
    drift_code (*run)(void *data, const measure_job *job, task_id task, const request_batch *batch,
                      drift_error *error);
    void *data;
} cell_runner;

/* It works in this process, on the watch's threads. */
extern const cell_runner cell_runner_here;

/* Refuses values that no cell could use. */
drift_code cell_check_all(const sweep_grid *grid, drift_error *error);
/* Sets the length of the map's profiles, if there are to be any and the user has set none. The watch may be
 * NULL. */
drift_code cell_choose_node_capacity(sweep_grid *grid, const watch *w, drift_error *error);
/* Fills a record of the map's shape. False if it was stopped. Any other trouble is the record's status. */
bool cell_compute(const sweep_grid *grid, size_t cell, const watch *w, cell_runner how, double *values);

#endif
