/* rule = adaptive: the integrals of xi and xi^2 by Gaussian rules on panels of y_inf. */
#ifndef DRIFT_MEASURE_AREA_GAUSS_H
#define DRIFT_MEASURE_AREA_GAUSS_H

#include "measure/area/outcome.h"

drift_code gauss_rule(const area_job *job, drift_error *error);
/* The nodes that it starts with, for a flow whose heights are known in closed form; else 0. */
size_t gauss_first_nodes(flow *f, double tolerance);

#endif
