/* The columns that give a body's size. */
#ifndef DRIFT_INPUT_CELLS_SIZE_COLUMNS_H
#define DRIFT_INPUT_CELLS_SIZE_COLUMNS_H

#include "input/cells/header.h"

/* The first that is read as a size, or NULL. */
const column *sizes_column(const header *h);
/* How good a name is for the size of bodies whose x has that meaning. The lower the better; -1 if it is none.
 */
int size_rank(const meaning *m, const meaning *x, bool radius_given);
/* Gives its role to the column with the best such name, other than one for `passed_over`. A tie is refused.
 */
drift_code sizes_assign_by_name(header *h, bool radius_given, column_role passed_over, drift_error *error);
/* What a column's name suggests that it is, or ROLE_UNKNOWN. */
column_role suggested_size(const header *h, const column *c);
/* Of the circle or the sphere that has this size. */
double radius_from(column_role role, double size);

#endif
