/* From a ring of points to the curve that they stand for. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_JOINING_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_JOINING_H

#include "numerics/curve.h"
#include "streamline/flow/shapes/ring.h"

/* What the user is to be told about how the points were taken. */
typedef struct {
    const char *smoothed; /* why the curve passes near the points and not through them, or NULL */
    double deviation;     /* the greatest distance between the curve and the polygon of the points */
    cplx worst_place;
} joining;

drift_code join_ring(curve *c, const ring *r, drift_curve how, joining *report, drift_error *error);

#endif
