/* The vector kernels of one instruction set. The Makefile lists the files that are compiled for each. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_KERNEL_H
#define DRIFT_STREAMLINE_PATH_SIMD_KERNEL_H

#include "streamline/path/dense/window.h"
#include "streamline/path/request.h"
#include "streamline/path/simd/half_path.h"
#include "streamline/path/simd/potential_plan.h"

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
    double step_errors, error; /* as in a half path */
    int64_t evaluations;
} plain_half;

typedef struct {
    const char *name;
    /* Follows the halves, in any field that has no series for a gap. False if the flow's watch stopped it. */
    bool (*run)(const flow *f, const double_field *field, plain_half *halves, size_t count);
    potential_runner *run_by_potential;
    half_path_runner *run_half_paths;
    field_sampler *sample;
    points_sampler *sample_points;
    stretch_sampler *sample_stretch;
    window_integrator *integrate_window;
} kernel;

extern const kernel kernel_baseline, kernel_avx2, kernel_avx512;

#endif
