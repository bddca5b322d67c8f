/* The drift area D, the integral of the drift xi over y_inf, and `mixing`, that of xi^2. Darwin's theorem
 * makes D the added mass, which checks it. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_AREA_H
#define DRIFT_STREAMLINE_MEASURE_AREA_AREA_H

#include "streamline/measure/area/outcome.h"
#include "streamline/path/dense/trajectory.h"

/* With a NULL runner, the paths are followed here. The status also speaks for the dividing heights. */
drift_code area_compute(flow *f, const drift_options *options, const runner *how, area_outcome *outcome,
                        drift_error *error);

/* The drifts of chosen particles, each to the tolerance. What misses that goes to a finer field, or from the
 * fast engine to CVODE. */
drift_code area_follow(flow *f, const drift_options *options, const path_request *requests, size_t count,
                       drift_node *nodes, trajectory *recording, drift_error *error);

#endif
