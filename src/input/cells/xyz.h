/* XYZ files. A frame is a line with the number of rows, a line of comment that may hold anything, and rows of
 * a species, x, y and z. In extended XYZ the comment lists the columns, as in
 * Properties=species:S:1:pos:R:3:radius:R:1. */
#ifndef DRIFT_INPUT_CELLS_XYZ_H
#define DRIFT_INPUT_CELLS_XYZ_H

#include "input/cells/choice.h"

/* If the header's section is such a frame, reads its preamble and sets its fixed_layout. */
drift_code xyz_read(sheet *s, const column_choice *choice, header *h, drift_error *error);

#endif
