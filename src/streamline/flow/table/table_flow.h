/* Any circles that do not touch, as a flow. */
#ifndef DRIFT_STREAMLINE_FLOW_TABLE_TABLE_FLOW_H
#define DRIFT_STREAMLINE_FLOW_TABLE_TABLE_FLOW_H

#include "streamline/flow/flow.h"

/* On failure the caller still frees *result, which must start as NULL. */
drift_code table_flow_new(const drift_cylinder *cylinders, size_t count, drift_model model, int digits,
                          flow **result, drift_error *error);
/* Multiplies each x by dx and each y by dy, and then turns all anticlockwise about the origin. */
void table_place(const drift_cylinder *cylinders, size_t count, double dx, double dy, double rotation,
                 drift_cylinder *placed);

#endif
