/* The displacement of chosen particles in a passage of finite length. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_DISPLACEMENT_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_DISPLACEMENT_H

#include "job/runner.h"

/* Where they are at t = 0, and how far the bodies go. */
typedef struct {
    const double *x, *y;
    size_t count;
    double distance;
    const double *distances; /* one for each, in the place of that; or NULL */
} particle_list;

/* As drift_displacement. */
drift_code displacement_compute(const measure_job *job, particle_list particles, drift_shift *shifts,
                                drift_error *error);
/* Its task: the shift of each particle. */
task_function displace_particles;

#endif
