/* The part of the drift area that the fluid in the windows of gap_windows.h has: the integral of chi |u|^2
 * dA. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_GAP_FLUID_H
#define DRIFT_STREAMLINE_MEASURE_AREA_GAP_FLUID_H

#include "streamline/flow/flow.h"
#include "streamline/path/gap_windows.h"

typedef struct {
    double value, error;
    int64_t evaluations; /* of the field */
} gap_fluid;

/* It refines until the absolute error is below `allowed`, or its limits on work are reached. */
drift_code gap_fluid_integrate(flow *f, const gap_windows *windows, double allowed, gap_fluid *result,
                               drift_error *error);

#endif
