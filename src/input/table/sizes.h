/* Which columns give the sizes of a table's bodies, and when those are ellipses. */
#ifndef DRIFT_INPUT_TABLE_SIZES_H
#define DRIFT_INPUT_TABLE_SIZES_H

#include "input/cells/reading.h"
#include "input/cells/size_columns.h"

/* Gives them their roles. A column that might be a size, or a tilt, is refused if nothing else gives one. */
drift_code sizes_settle(reading *r, bool radius_given, drift_error *error);

#endif
