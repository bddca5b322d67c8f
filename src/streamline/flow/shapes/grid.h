/* The grid that an outline's points have been rounded to: the pixels of an image, or the last decimal. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_GRID_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_GRID_H

#include "numerics/knots.h"
#include "streamline/flow/shapes/ring.h"

/* How far rounding may have moved a point. It is 0 for coordinates so coarse that they must be exact. */
double grid_rounding(const ring *r);

/* An outline may have been traced from an image. `size` is the ring's. */

/* If the knots are the steps of an image of two colours, this sets the side of a pixel, and the middle of
 * each pixel's edge. Otherwise the side is 0. `middles` starts zeroed, and the caller frees it in any case.
 */
drift_code grid_find_staircase(const knots *k, double size, double *pixel, knots *middles,
                               drift_error *error);
/* The side of a pixel if they are a contour of an image of shades of grey, and otherwise 0. */
double grid_find_contour(const knots *k, double size);

#endif
