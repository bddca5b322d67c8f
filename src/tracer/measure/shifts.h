/* The displacements of single particles, each with a measured error. A particle is followed twice, the second
 * time with two more digits in its steps and its field, and again so until two results agree. */
#ifndef DRIFT_TRACER_MEASURE_SHIFTS_H
#define DRIFT_TRACER_MEASURE_SHIFTS_H

#include "tracer/measure/particle.h"

typedef struct {
    /* What is asked: a place, and how far the bodies go. A place at x = infinity stands for a whole path. */
    vector3 place;
    double distance;

    /* What is found. The tolerance is relative to the larger of the shift and the least semi-axis, but for
     * the drift of a whole path in a potential flow, which cannot vanish, to that drift itself. */
    vector3 shift;
    double error;   /* of the shift, as a vector */
    double x_error; /* of its first component */
    double energy;  /* the integral of |u|^2 along its path */
    drift_status status;
    int digits; /* of its last path, or 0 if it has needed none */
} particle_shift;

#define WHY_PATHS_MISS \
    "The usual cause is a path that grazes a wall, goes through a narrow gap, or circles an eddy very often"

drift_code shifts_compute(const measure_job *job, particle_shift *particles, size_t count,
                          drift_error *error);
/* A measurement that calls that must list this among its tasks. */
task_function shift_particles;
path_request particle_path(const space_flow *f, vector3 place, double distance, int digits);

/* Follows each once, with these digits. Those that are done or overlap are skipped, and have no place among
 * the results. */
drift_code shifts_follow(const measure_job *job, const particle_shift *particles, size_t count, int digits,
                         path_result *results, drift_error *error);

#endif
