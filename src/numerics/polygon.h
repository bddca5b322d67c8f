/* Closed polygons. Edge i runs from point i to the next, and the last edge back to point 0. */
#ifndef DRIFT_NUMERICS_POLYGON_H
#define DRIFT_NUMERICS_POLYGON_H

#include "base/base.h"

/* The cross product, which is positive if b points to the left of a. */
static inline double cross(cplx a, cplx b) {
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

/* The distance of z from the straight edge between two different points. */
double edge_distance(cplx from, cplx to, cplx z);
/* Positive if the points run anticlockwise. */
double polygon_area(const cplx *points, int count);
/* The lower left and upper right corners of the box around the points. */
void polygon_bounds(const cplx *points, int count, cplx corners[2]);
/* Reverses the points from `from` up to `to`, and with them the lines of the file that they came from. */
void polygon_reverse(cplx *points, long *lines, int from, int to);
/* Sets edges[] to two edges that cross or touch and are not neighbours, or to -1 if there are none. */
drift_code polygon_find_crossing(const cplx *points, int count, int edges[2], drift_error *error);

#endif
