/* The displacement of chosen particles in a passage of finite length. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_DISPLACEMENT_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_DISPLACEMENT_H

#include "streamline/flow/flow.h"

/* As drift_displacement, for points that have been checked. What misses the tolerance goes to a finer field,
 * or from the fast engine to CVODE. */
drift_code displacement_compute(flow *f, drift_engine engine, double tolerance, const double *x,
                                const double *y, size_t count, double distance, drift_shift *shifts,
                                drift_error *error);

#endif
