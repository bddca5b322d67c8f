/* From the cells of the rows to the numbers of bodies or points. */
#ifndef DRIFT_INPUT_CELLS_ENTRIES_H
#define DRIFT_INPUT_CELLS_ENTRIES_H

#include "input/cells/reading.h"

/* That each row has the header's width. */
drift_code entries_check_widths(reading *r, drift_error *error);
/* Fills r->entries, in order of the rows. */
drift_code entries_read(reading *r, drift_error *error);

#endif
