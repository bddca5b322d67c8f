/* The lines above the first row: titles, comments, a count of the rows, and the rows of the header. */
#ifndef DRIFT_INPUT_CELLS_PREAMBLE_H
#define DRIFT_INPUT_CELLS_PREAMBLE_H

#include "input/cells/choice.h"
#include "input/cells/subject.h"

/* Reads the preamble of the section that starts at line `start`. A section after the first keeps the columns'
 * names, unless it has its own. h->section.first_row is s->count if there are no rows. */
drift_code preamble_read(sheet *s, const subject *what, const column_choice *choice, size_t start, header *h,
                         drift_error *error);

#endif
