/* From a user's points to a curve: which points count, where the corners are, and whether it is a body. */
#ifndef DRIFT_FLOW_SHAPES_JOINING_H
#define DRIFT_FLOW_SHAPES_JOINING_H

#include "flow/shapes/curve.h"

/* `lines` holds the points' lines in their file; with NULL, messages give their numbers instead. The points
 * may run either way and start anywhere, and the curve is the same. */
drift_code join_points(curve *c, const cplx *points, const long *lines, int count, drift_curve how,
                       drift_error *error);

#endif
