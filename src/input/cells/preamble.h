/* The lines above the first row: titles, comments, a count of the rows, the header and a line of units. */
#ifndef DRIFT_INPUT_PREAMBLE_H
#define DRIFT_INPUT_PREAMBLE_H

#include "input/cells/columns.h"

/* Fills the header, and settles the columns. h->first_row is s->count if there are no rows. */
drift_code preamble_read(sheet *s, const column_choice *choice, bool radius_given, header *h, columns *c,
                         drift_error *error);

#endif
