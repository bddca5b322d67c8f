/* The points of a file in the order in which they are listed, with what parts them. */
#ifndef DRIFT_INPUT_OUTLINE_POINT_LIST_H
#define DRIFT_INPUT_OUTLINE_POINT_LIST_H

#include "input/cells/reading.h"

typedef enum {
    FOLLOWS,       /* the point before it */
    STARTS_BLOCK,  /* after a blank line, a comment or a heading */
    STARTS_GROUP,  /* where a column such as `element` changes, or with the second x and y of the rows */
    STARTS_ELEMENT /* after MSES's 999 999 */
} point_start;

/* Starts zeroed. */
typedef struct {
    cplx *points;
    long *lines; /* from 1 */
    point_start *starts;
    int count;
} point_list;

/* From a file's entries. The caller clears the list, also after a failure. */
drift_code point_list_fill(point_list *list, reading *r, drift_error *error);
void point_list_drop_first(point_list *list);
void point_list_clear(point_list *list);

/* The longest edge between consecutive points, or with `rank` 2 the second longest. */
double longest_edge(const cplx *points, int count, int rank);
/* Whether a gap is hardly wider than an edge of that length, so that it may be one. */
bool could_be_edge(double gap, double edge);
/* Whether the gap between the last point and the first could be an edge. */
bool is_closed(const cplx *points, int count);

#endif
