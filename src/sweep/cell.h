/* One cell of a map: its solver, and its record. */
#ifndef DRIFT_SWEEP_CELL_H
#define DRIFT_SWEEP_CELL_H

#include "api/solver.h"
#include "sweep/sweep.h"

/* NULL on error; an overlap is DRIFT_ERROR_OVERLAP. */
drift_solver *cell_solver(const sweep_plan *plan, size_t cell, const watch *w, drift_error *error);
/* Refuses values that no cell could use. */
drift_code cell_check_all(const sweep_plan *plan, drift_error *error);
size_t cell_room_for_nodes(const sweep_plan *plan);
/* False if it was stopped. Any other trouble is the record's status. */
bool cell_compute(const sweep_plan *plan, size_t cell, const watch *w, const runner *how, double *record);

#endif
