/* What each line of a file of points is: a point, a count, a mark between blocks, or words. */
#ifndef DRIFT_INPUT_OUTLINE_LINES_H
#define DRIFT_INPUT_OUTLINE_LINES_H

#include "input/cells/sheet.h"

typedef enum {
    FOLLOWS,       /* the point before it */
    STARTS_BLOCK,  /* after a blank line or a heading */
    STARTS_ELEMENT /* after MSES's 999 999 */
} point_start;

typedef struct {
    cplx z;
    long line;
    point_start start;
} listed_point;

/* It starts zeroed, and the caller frees the points. */
typedef struct {
    listed_point *points;
    size_t count, room;
    long count_line; /* of a lone number above the points, or 0 */
    double announced;
} point_list;

/* After an error, the sheet's line in hand is the one at fault. */
drift_code lines_read_points(sheet *s, point_list *list, drift_error *error);

#endif
