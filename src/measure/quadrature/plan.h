/* The first panels of an integral over y_inf, from the geometry alone. */
#ifndef DRIFT_MEASURE_QUADRATURE_PLAN_H
#define DRIFT_MEASURE_QUADRATURE_PLAN_H

#include "flow/flow.h"
#include "measure/quadrature/panel.h"

typedef struct {
    panel *panels; /* in order of y_inf */
    size_t count, room;
} plan;

/* For a prepared flow. With twin bodies the panels cover only body 0's half of the heights. `noise` is the
 * error of a height in the engine's field. The plan starts zeroed, and the caller frees its panels. */
drift_code plan_make(plan *result, const flow *f, double tolerance, double noise, drift_error *error);

#endif
