/* The displacement of chosen particles in a passage of finite length. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_DISPLACEMENT_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_DISPLACEMENT_H

#include "job/runner.h"

/* As drift_displacement. */
drift_code displacement_compute(const measure_job *job, const double *x, const double *y, size_t count,
                                double distance, drift_shift *shifts, drift_error *error);
/* Its task: the shift of each particle. */
task_function displace_particles;

#endif
