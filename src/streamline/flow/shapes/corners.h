/* Which knots are corners, and which edges are straight sides, as a reader of the points would take them. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_CORNERS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_CORNERS_H

#include "numerics/knots.h"

/* Replaces each row of collinear knots by one straight edge. Rounding may have moved a knot by `rounding`,
 * and a row needs a turn at both ends that this cannot explain. */
drift_code merge_collinear(knots *k, double rounding, drift_error *error);
/* For both, `jitter` is the distance by which the knots scatter about the true curve, or 0. */
bool looks_like_polygon(const knots *k, double jitter);
/* `median_edge` is the median length of the edges. */
void find_corners_and_sides(knots *k, double median_edge, double jitter);

#endif
