/* Files of points round bodies: Selig's and Lednicer's airfoil tables, MSES's blades of several elements,
 * spreadsheets' exports, and plain lists of x and y. lines.c finds the points, and point_file.c their order.
 */
#ifndef DRIFT_INPUT_OUTLINE_POINT_FILE_H
#define DRIFT_INPUT_OUTLINE_POINT_FILE_H

#include "base/base.h"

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
drift_code point_file_parse(const char *name, char *text, point_file *result, drift_error *error);
drift_code point_file_read(const char *path, point_file *result, drift_error *error);
void point_file_clear(point_file *file);

#endif
