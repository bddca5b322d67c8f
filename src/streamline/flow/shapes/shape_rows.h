/* The bodies of a table, of a pair or a lone one, with the shapes that their rows and the keys give them. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SHAPE_ROWS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SHAPE_ROWS_H

#include "input/table/contents.h"
#include "job/kind.h"
#include "streamline/flow/flow.h"
#include "streamline/flow/shapes/outline.h"

typedef struct shape_rows shape_rows;

/* From the keys curve and mirror, and those that say how a file is read. */
outline_options outline_options_from(const settings *s);
/* Whether a key or a row speaks of a shape. */
bool shapes_are_wanted(const settings *s, const table *t);
/* Reads the outlines, and settles the input's bodies and arrays. It keeps the table. `name` is that of its
 * file, or NULL. The caller frees *result, also after a failure. */
drift_code shape_rows_read(settings *s, const table *t, const char *name, flow_input *input, notes *remarks,
                           shape_rows **result, drift_error *error);
void shape_rows_free(shape_rows *rows);
/* One for each row, at the row's own place. */
void shape_rows_bodies(const shape_rows *rows, const settings *s, drift_body *bodies);
/* The flow of one cell, whose rows' places are multiplied by dx and dy and then turned about the origin. */
drift_code shape_rows_make(const shape_rows *rows, const settings *s, double dx, double dy, flow **result,
                           drift_error *error);

#endif
