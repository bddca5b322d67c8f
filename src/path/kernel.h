/* The vector kernels of one instruction set. The Makefile lists the files that are compiled for each. */
#ifndef DRIFT_PATH_KERNEL_H
#define DRIFT_PATH_KERNEL_H

#include "path/journey.h"
#include "path/potential_plan.h"
#include "path/request.h"
#include "path/window.h"

/* A path from its start to infinity, forwards or backwards in time. */
typedef struct {
    frame_point place;   /* where it starts; afterwards, where it ended */
    double wall, offset; /* the height of its streamline is their sum */
    double direction;    /* in time: 1 or -1 */
    double tolerance;    /* of a step */
    double noise;        /* in a computed height */
    size_t path;         /* which of the caller's it is a half of */

    bool failed;
    double xi;                 /* the integral of u^2 + v^2 */
    double step_errors, error; /* as in a journey */
    int64_t evaluations;
} half_path;

typedef struct {
    const char *name;
    /* Follows the halves, in any field that has no series for a gap. False if the flow's watch stopped it. */
    bool (*run)(const flow *f, const double_field *field, half_path *halves, size_t count);
    potential_runner *run_by_potential;
    journey_runner *run_journeys;
    field_sampler *sample;
    points_sampler *sample_points;
    stretch_sampler *sample_stretch;
    window_integrator *integrate_window;
} kernel;

extern const kernel kernel_baseline, kernel_avx2, kernel_avx512;

#endif
