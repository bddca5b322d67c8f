/* One frame is read. A column tells frames apart by its name, or under any name by showing the same bodies
 * again. */
#ifndef DRIFT_INPUT_CELLS_FRAMES_H
#define DRIFT_INPUT_CELLS_FRAMES_H

#include "input/cells/reading.h"

/* Keeps the rows that have the number of the key `frame`. */
drift_code frames_choose(reading *r, drift_error *error);
/* Refuses rows that are of several frames. */
drift_code frames_check(reading *r, drift_error *error);
/* Whether a frame's number is the one asked for, within the rounding of a time such as 0.1 + 0.2. */
bool frame_matches(double number, double wanted);
/* The first row with a place whose cell in this column differs from that of the first such row, which *first
 * gets; or 0. */
size_t first_change(const reading *r, const column *c, size_t *first);

static inline bool column_varies(const reading *r, const column *c) {
    return first_change(r, c, &(size_t){0}) > 0;
}

#endif
