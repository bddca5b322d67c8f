/* Signs that the same bodies come again in a table, where no column is named for frames. */
#ifndef DRIFT_INPUT_CELLS_REPEATS_H
#define DRIFT_INPUT_CELLS_REPEATS_H

#include "input/cells/reading.h"

/* A column that is not otherwise understood, and parts the rows as frames would; or NULL. */
column *repeats_find_frames(const reading *r);
/* Refuses an id that two rows have, since that body would be in two places. A repeated row number gets a
 * note. */
drift_code repeats_check_ids(reading *r, drift_error *error);

#endif
