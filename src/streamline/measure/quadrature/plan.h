/* The first panels of an integral over y_inf, from the geometry alone. */
#ifndef DRIFT_STREAMLINE_MEASURE_QUADRATURE_PLAN_H
#define DRIFT_STREAMLINE_MEASURE_QUADRATURE_PLAN_H

#include "streamline/flow/flow.h"
#include "streamline/measure/quadrature/panel.h"

typedef struct {
    panel *panels; /* in order of y_inf */
    size_t count, capacity;
} plan;

typedef struct {
    double tolerance;   /* relative, of the whole integral */
    double noise;       /* the error of a height in the engine's field */
    double outer_scale; /* the far field starts at this offset or beyond; 0 leaves it to the flow */
    bool high_powers;   /* the integrand has powers of log d above the second, for an offset d */
    double min_flux;    /* 0, or the flux below which the integrand leaves out a gap: see gap_windows.h */
} plan_needs;

/* For a prepared flow. With a symmetry_order of 2 the panels cover only body 0's half of the heights. The
 * plan starts zeroed, and the caller frees its panels. */
drift_code plan_make(plan *result, const flow *f, plan_needs needs, drift_error *error);

#endif
