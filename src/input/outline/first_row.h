/* The first row of two numbers may be no point of the outline, but Lednicer's counts of the points on each
 * surface, an airfoil's point of reference, or pandas's numbers of the columns. */
#ifndef DRIFT_INPUT_OUTLINE_FIRST_ROW_H
#define DRIFT_INPUT_OUTLINE_FIRST_ROW_H

#include "input/outline/point_list.h"

/* Drops it from the list if it is one of the first two, and refuses it if it may be the last. Also checks any
 * count above it. `counts` gets Lednicer's, or is left as it is. */
drift_code first_row_settle(point_list *list, reading *r, int counts[2], drift_error *error);

#endif
