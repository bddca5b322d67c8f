/* Comments and titles above rows that have no plain header. One of them may name the columns all the same,
 * and one that seems to must not be passed over. */
#ifndef DRIFT_INPUT_CELLS_REMARK_H
#define DRIFT_INPUT_CELLS_REMARK_H

#include "input/cells/choice.h"
#include "input/cells/subject.h"

/* Reads the lines of the header's section above its first row, which has `width` cells. The last that names
 * the columns counts. */
drift_code remarks_read(sheet *s, const subject *what, const column_choice *choice, int width, header *h,
                        drift_error *error);

#endif
