/* Bodies that a caller of the library holds in memory, as the rows of a table. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_HELD_BODIES_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_HELD_BODIES_H

#include "streamline/flow/shapes/shape_rows.h"

/* Fills the table, for shape_rows_read. The keys radius, aspect and tilt take the place of a value that all
 * the bodies share, so that each can be an axis. */
drift_code held_bodies_take(const drift_body *bodies, size_t count, settings *s, shape_rows *rows,
                            notes *remarks, drift_error *error);

#endif
