/* rule = adaptive: the integrals of xi and xi^2 by Gaussian rules on panels of y_inf. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_GAUSS_H
#define DRIFT_STREAMLINE_MEASURE_AREA_GAUSS_H

#include "streamline/measure/area/outcome.h"
#include "streamline/path/gap_windows.h"

drift_code gauss_rule(const area_job *job, drift_error *error);
/* The part of the area that is outside the windows. Of the outcome it changes only the evaluations. */
drift_code gauss_rule_outside(const area_job *job, const gap_windows *windows, double *area,
                              double *area_error, drift_error *error);
/* The nodes that gauss_rule starts with, for a flow whose heights are known in closed form; else 0. */
size_t gauss_first_nodes(flow *f, double tolerance);

#endif
