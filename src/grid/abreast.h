/* Quick cells side by side, each on one thread. They are too quick for threads to share their paths, and have
 * no need of a journal or of other ranks. */
#ifndef DRIFT_GRID_ABREAST_H
#define DRIFT_GRID_ABREAST_H

#include "grid/cell.h"

/* Fills in the cells' records, and returns how many are done from the first on. None is begun after
 * `seconds`. One that turns out to be slow is soon given up, for the caller to do by itself. */
size_t abreast_compute(const sweep_plan *plan, span cells, double seconds, const watch *w, double *records);

#endif
