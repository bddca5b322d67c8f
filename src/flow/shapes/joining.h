/* From a ring of points to the curve that they stand for. */
#ifndef DRIFT_FLOW_SHAPES_JOINING_H
#define DRIFT_FLOW_SHAPES_JOINING_H

#include "flow/shapes/curve.h"
#include "flow/shapes/ring.h"

drift_code join_ring(curve *c, const ring *r, drift_curve how, drift_error *error);

#endif
