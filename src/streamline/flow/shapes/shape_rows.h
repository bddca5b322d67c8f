/* The bodies of a table, of a pair or a lone one, with the shapes that their rows and the keys give them. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SHAPE_ROWS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SHAPE_ROWS_H

#include "input/table/contents.h"
#include "job/kind.h"
#include "streamline/flow/shapes/outline.h"

/* The columns of the array "shapes", which has a row for each of the table's. The first three are 0 where the
 * row leaves it to the keys, and the files are numbered from 1. */
enum { OWN_ASPECT, HAS_TILT, OWN_TILT, FILE_NUMBER, BY_AREA, SHAPE_COLUMNS };
enum { POINT_COLUMNS = 4 }; /* of the array "outlines": the file, the element, x and y */

/* It starts zeroed, and its rows are plain circles until shape_rows_read finds otherwise. */
typedef struct {
    table table;
    double shapes[DRIFT_MAX_CYLINDERS][SHAPE_COLUMNS];
    drift_outline *outlines[MAX_SHAPES];
    char *paths[MAX_SHAPES];
    size_t files;
    double (*points)[POINT_COLUMNS];
    size_t point_count, point_capacity;
    size_t take_aspect, take_tilt, take_outline; /* how many rows take each key's value */
} shape_rows;

/* From the keys curve and mirror, and those that say how a file is read. */
outline_options outline_options_from(const settings *s);
/* Takes over an outline, and the name by which rows call for it. That may be NULL for lack of memory. */
drift_code shape_rows_add_outline(shape_rows *rows, char *name, drift_outline *outline, drift_error *error);
/* Once the table is filled: reads any outlines, and settles the input's bodies and arrays. */
drift_code shape_rows_read(shape_rows *rows, settings *s, flow_input *input, notes *remarks,
                           drift_error *error);
/* As flow_input's free_data. */
void shape_rows_free(void *data);
/* One for each row, at the row's own place. The caller frees them. NULL if there is no memory. */
drift_body *shape_rows_bodies(const shape_rows *rows, const settings *s);

#endif
