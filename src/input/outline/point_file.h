/* Files of points round bodies: Selig's and Lednicer's airfoil tables, MSES's blades of several elements,
 * AeroDyn's shapes, napari's polygons, spreadsheets' exports, and plain lists of x and y.
 *
 * cells/cells.h reads the cells. first_row.c and surfaces.c know the airfoils' layouts, and point_file.c
 * parts the points into elements. */
#ifndef DRIFT_INPUT_OUTLINE_POINT_FILE_H
#define DRIFT_INPUT_OUTLINE_POINT_FILE_H

#include "input/cells/subject.h"

/* It starts zeroed. */
typedef struct {
    cplx *points; /* each element's run once round it */
    long *lines;
    int count;
    int *ends; /* of each element, among the points */
    int elements;
    const char *layout;
    notes notes;
} point_file;

/* Overwrites the text. `name` is for messages. The caller clears the result, also after a failure. */
drift_code point_file_parse(const char *name, char *text, const reading_keys *keys, point_file *result,
                            drift_error *error);
void point_file_clear(point_file *file);

#endif
