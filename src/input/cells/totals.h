/* Rows of totals, means and the like, which spreadsheets, pandas and ImageJ put below the others. */
#ifndef DRIFT_INPUT_CELLS_TOTALS_H
#define DRIFT_INPUT_CELLS_TOTALS_H

#include "input/cells/reading.h"

/* Whether a cell is the label of such a row. */
bool totals_is_label(const char *text);
/* Leaves out the rows whose labels say so, with a note. Rows after the last of those are refused. */
drift_code totals_leave_out(reading *r, drift_error *error);
/* Looks among the last entries for the sums or the means of those above. A formation may have such a body
 * too, as a diamond has: so it refuses only what is more likely a total than a body, and notes the rest. */
drift_code totals_check(reading *r, drift_error *error);

#endif
