/* The grid that an outline's points have been rounded to: the pixels of an image, or the last decimal. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_GRID_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_GRID_H

#include "streamline/flow/shapes/knots.h"
#include "streamline/flow/shapes/ring.h"

/* How far rounding may have moved a point. It is 0 for coordinates so coarse that they must be exact. */
double grid_rounding(const ring *r);

/* An outline that was traced from an image. */
typedef struct {
    knots points;   /* about one for each pixel */
    double scatter; /* a bound on their distance from the true outline */
} tracing;

/* Leaves the result zeroed if the knots were not traced. The caller frees its points, also after a failure.
 */
drift_code grid_find_tracing(const knots *k, double size, tracing *result, drift_error *error);

#endif
