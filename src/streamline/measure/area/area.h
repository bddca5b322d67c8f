/* The drift area D, the integral of the drift xi over y_inf, and `mixing`, that of xi^2. Darwin's theorem
 * makes D the added mass, which checks it. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_AREA_H
#define DRIFT_STREAMLINE_MEASURE_AREA_AREA_H

#include "streamline/measure/area/outcome.h"
#include "streamline/path/dense/trajectory.h"

/* The status also speaks for the dividing heights. */
drift_code area_compute(const measure_job *job, area_outcome *outcome, drift_error *error);

#define SINGLE_SHARE 0.1 /* of the tolerance, for a path whose error no sum will average out */

/* The drifts of chosen particles, each to the tolerance. What misses that goes to a finer field, or from the
 * fast engine to CVODE. */
drift_code area_follow(flow *f, const drift_options *options, const path_request *requests, size_t count,
                       drift_node *nodes, trajectory *recording, drift_error *error);

#endif
