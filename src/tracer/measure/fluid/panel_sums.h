/* The integrals over panels, with their errors.
 *
 * The error of each axis's rule comes from null rules on the sums over the other axes. That of the paths and
 * the field is measured: one node in each row is followed again with a digit more. */
#ifndef DRIFT_TRACER_MEASURE_FLUID_PANEL_SUMS_H
#define DRIFT_TRACER_MEASURE_FLUID_PANEL_SUMS_H

#include "tracer/measure/fluid/panel.h"

/* A request of an integrand's task. All those of a batch have the same digits. */
typedef struct {
    parcel parcel;
    double parameter; /* the integrand's */
} parcel_request;

typedef struct {
    /* Its result is a double for each component, which is NaN for a path that is lost, and then the number of
     * evaluations of the field. */
    task_function *task;
    size_t components;
    double parameter;
} integrand;

/* Of one component. */
typedef struct {
    double value;
    double rule_errors[3];  /* by axis, if the integrand is as smooth as it looks */
    double rough_errors[3]; /* the same, if it hides a weak singularity */
    double path_error;
} panel_sum;

typedef struct {
    size_t paths;
    double evaluations;
} path_tally;

/* `sums` gets the components of each panel in turn. The tally is added to. */
drift_code panels_sum(const measure_job *job, const integrand *what, const panel *panels, size_t count,
                      panel_sum *sums, path_tally *tally, drift_error *error);

#endif
