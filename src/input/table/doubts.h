/* Signs that a table of bare numbers is not the places and radii that it was read as. */
#ifndef DRIFT_INPUT_TABLE_DOUBTS_H
#define DRIFT_INPUT_TABLE_DOUBTS_H

#include "input/cells/reading.h"
#include "input/table/contents.h"

/* For a table whose columns have no names. It refuses what is more likely wrong than right, and notes the
 * rest.
 */
drift_code doubts_check(reading *r, const table *t, drift_error *error);

#endif
