/* Signs that a table of bare numbers is not the x, y, radius that it was read as. */
#ifndef DRIFT_INPUT_DOUBTS_H
#define DRIFT_INPUT_DOUBTS_H

#include "input/cells/columns.h"
#include "input/table/contents.h"

/* For a table whose columns have no names. `chosen` says that the user has named the columns, and
 * `has_fractions` that some number is not whole. It refuses what is more likely wrong than right, and notes
 * the rest. */
drift_code doubts_check(sheet *s, const table *t, const header *h, bool chosen, bool has_fractions,
                        drift_error *error);

#endif
