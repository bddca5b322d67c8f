/* Comments and titles above a table that has no plain header. One of them may name the columns all the same,
 * and one that seems to must not be passed over. */
#ifndef DRIFT_INPUT_REMARK_H
#define DRIFT_INPUT_REMARK_H

#include "input/cells/columns.h"

/* Reads the lines above h->first_row, whose row has `width` fields. The last that names the columns counts.
 */
drift_code remarks_read(sheet *s, const column_choice *choice, int width, header *h, drift_error *error);

#endif
