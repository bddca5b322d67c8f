/* rule = adaptive: the integrals of xi and xi^2 by Gaussian rules on panels of y_inf. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_GAUSS_H
#define DRIFT_STREAMLINE_MEASURE_AREA_GAUSS_H

#include "streamline/measure/area/outcome.h"
#include "streamline/path/gap_windows.h"

/* Sets the two integrals in *r, and the outcome's nodes. With windows it sets only the area, to its part
 * outside them. Either way it adds to the outcome's evaluations. */
drift_code gauss_rule(const area_job *job, const gap_windows *windows, drift_area_result *r,
                      drift_error *error);
/* The nodes that gauss_rule starts with, for a flow whose heights are known in closed form; else 0. */
size_t gauss_first_nodes(flow *f, double tolerance);

#endif
