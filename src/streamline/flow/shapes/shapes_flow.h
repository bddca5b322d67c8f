/* Ellipses, outlines and circles that do not touch, as a flow. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SHAPES_FLOW_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SHAPES_FLOW_H

#include "streamline/flow/flow.h"

#define MIN_ASPECT 1e-3 /* the maximum is its inverse */

drift_code check_aspect(double aspect, drift_error *error);
/* Each element of an outline becomes a body of the flow. The options' tolerance says how closely the field is
 * fitted to outlines. On failure the caller still frees *result, which must start as NULL. */
drift_code shapes_flow_new(const drift_body *bodies, size_t count, const drift_options *options,
                           flow **result, drift_error *error);

/* As the keys dx, dy and rotation. */
typedef struct {
    double dx, dy, rotation;
} placing;
/* Any bodies, once they are so placed. If all are circles, it is a table's flow. */
drift_code bodies_flow_new(const drift_body *bodies, size_t count, placing how, const drift_options *options,
                           flow **result, drift_error *error);

#endif
