/* Which of a header's names are those of x and y. */
#ifndef DRIFT_INPUT_CELLS_PLACES_H
#define DRIFT_INPUT_CELLS_PLACES_H

#include "input/cells/header.h"
#include "input/cells/subject.h"

/* Gives those roles, to several columns each if a row holds several animals or two surfaces. Names that leave
 * a choice are refused. A header with no such names is left as it is. */
drift_code places_find(header *h, const sheet *s, const subject *what, drift_error *error);
/* Gives the role z to the columns that are named as x and y are, as WorldZ is beside WorldX and WorldY. */
void places_find_depth(header *h);

#endif
