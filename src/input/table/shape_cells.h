/* A row's aspect, tilt and outline. An empty cell, or NA, leaves each to its key. */
#ifndef DRIFT_INPUT_TABLE_SHAPE_CELLS_H
#define DRIFT_INPUT_TABLE_SHAPE_CELLS_H

#include "input/cells/numerals.h"
#include "input/table/contents.h"

/* From the sheet's line in hand, into the table's next row. */
drift_code shape_cells_read(const sheet *s, const columns *c, const header *h, numerals *n, table *t,
                            drift_error *error);

#endif
