/* A spline of few knots that passes near scattered points, and not through them. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SMOOTHING_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SMOOTHING_H

#include "numerics/curve.h"

/* Sets a curve that is within the tolerance of the points, and keeps their corners and straight edges.
 * *found is false if there is none that does not cross itself. */
drift_code smooth_points(curve *c, const knots *points, double tolerance, bool *found, drift_error *error);

#endif
