/* Columns of sizes and shapes that have no one meaning in space. */
#ifndef DRIFT_INPUT_TABLE_SPHEROIDS_H
#define DRIFT_INPUT_TABLE_SPHEROIDS_H

#include "input/cells/reading.h"

/* Refuses an outline; an area or an ellipse's axes, if they would have to give the size; and shapes or angles
 * in a form that is not read. `size` is the column of sizes, or NULL. `by_name` says that the key `columns`
 * leaves the places to the header, and `sized` that a column or the key `radius` gives the size. */
drift_code spheroids_check(const reading *r, const column *size, bool by_name, bool sized,
                           drift_error *error);

#endif
