/* Quick cells side by side, each on one thread. They are too quick for threads to share their paths, and have
 * no need of a journal or of other ranks. */
#ifndef DRIFT_GRID_ABREAST_H
#define DRIFT_GRID_ABREAST_H

#include "grid/cell.h"

#define CELLS_PER_THREAD 2 /* from which on each thread should take whole cells */

/* Consecutive cells, with a record and a flag for each. */
typedef struct {
    size_t first, count;
    double *records;
    atomic_bool *done;
} cell_run;

/* Computes those that are not done yet, and marks them. None is begun after `seconds`. One that turns out to
 * be slow is soon given up, for the caller to do by itself. */
void abreast_compute(const sweep_grid *grid, cell_run cells, double seconds, const watch *w);

#endif
