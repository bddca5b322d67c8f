/* Which of a header's names are those of x, y and z. */
#ifndef DRIFT_INPUT_CELLS_PLACES_H
#define DRIFT_INPUT_CELLS_PLACES_H

#include "input/cells/header.h"
#include "input/cells/subject.h"

/* Gives the roles x and y, to several columns each if a row holds several animals or two surfaces. Names that
 * leave a choice are refused. A header with no such names is left as it is. */
drift_code places_find(header *h, const sheet *s, const subject *what, drift_error *error);
/* In the plane: makes depths of the columns that are named as x and y are, as WorldZ is beside WorldX and
 * WorldY. */
void places_find_depth(header *h);
/* In space: gives the role z to the column that goes with each x and y, unless the key `columns` has done so.
 */
void places_find_z(header *h, const sheet *s);

#endif
