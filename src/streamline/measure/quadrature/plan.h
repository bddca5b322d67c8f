/* The first panels of an integral over y_inf, from the geometry alone. */
#ifndef DRIFT_STREAMLINE_MEASURE_QUADRATURE_PLAN_H
#define DRIFT_STREAMLINE_MEASURE_QUADRATURE_PLAN_H

#include "streamline/flow/flow.h"
#include "streamline/measure/quadrature/panel.h"

/* For a prepared flow. With a symmetry_order of 2 the panels cover only body 0's half of the heights. The
 * plan starts zeroed, and the caller frees its panels. */
drift_code plan_make(plan *result, const flow *f, plan_needs needs, drift_error *error);

#endif
