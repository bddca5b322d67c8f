/* From the cells of the rows to the numbers of bodies or points. */
#ifndef DRIFT_INPUT_CELLS_ENTRIES_H
#define DRIFT_INPUT_CELLS_ENTRIES_H

#include "input/cells/reading.h"

/* That the row, which is number k, has the header's width; and that each of r->rows has. */
drift_code entries_check_width(const reading *r, row cells, size_t k, drift_error *error);
drift_code entries_check_widths(reading *r, drift_error *error);
/* Fills r->entries, in order of the rows. */
drift_code entries_read(reading *r, drift_error *error);

#endif
