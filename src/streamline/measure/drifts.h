/* The drifts of chosen particles, each to the tolerance. */
#ifndef DRIFT_STREAMLINE_MEASURE_DRIFTS_H
#define DRIFT_STREAMLINE_MEASURE_DRIFTS_H

#include "streamline/measure/area/outcome.h"
#include "streamline/path/dense/trajectory.h"

/* At these heights far upstream, which are checked. */
drift_code drifts_at_heights(const measure_job *job, const double *y_inf, size_t count, drift_node *nodes,
                             drift_error *error);
/* The estimates of an area's nodes hold only for their sum. This measures each node's own error against a
 * more accurate path, and replaces the drifts that miss the tolerance. */
drift_code drifts_polish(const measure_job *job, const area_outcome *outcome, drift_error *error);
/* Of particles whose paths are recorded. That is done here, and not by the job's runner. */
drift_code drifts_with_trajectories(const measure_job *job, path_start start, const double *values,
                                    size_t count, drift_node *nodes, trajectory *recordings,
                                    drift_error *error);

#endif
