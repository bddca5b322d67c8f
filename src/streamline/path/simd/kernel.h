/* The code that is compiled once for each instruction set: KERNEL_SOURCES in the Makefile. Of the two ways of
 * following a particle, the quadrature serves only the drift past a pair in open water, and steps serve all.
 */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_KERNEL_H
#define DRIFT_STREAMLINE_PATH_SIMD_KERNEL_H

#include "streamline/path/dense/window.h"
#include "streamline/path/request.h"
#include "streamline/path/simd/half_path.h"
#include "streamline/path/simd/potential_plan.h"

/* The flow at one point. */
typedef struct {
    cplx lab_velocity;    /* dW_lab/dw */
    double rise;          /* -Im W_lab: the point's y_inf less its own y */
    double height_in_gap; /* -Im W, where a series for a gap has that to relative accuracy; else NaN */
} double_sample;
typedef double_sample field_sampler(const flow *f, const double_field *field, frame_point point);
typedef void points_sampler(const flow *f, const double_field *field, size_t count, const frame_point *points,
                            double_sample *samples);

typedef struct {
    half_path_runner *run_half_paths;    /* half_path.c */
    potential_runner *run_by_potential;  /* potential_kernel.c */
    field_sampler *sample;               /* probe.c */
    points_sampler *sample_points;       /* probe.c */
    stretch_sampler *sample_stretch;     /* dense/window.c */
    window_integrator *integrate_window; /* dense/window.c */
} kernel;

extern const kernel kernel_baseline, kernel_avx2, kernel_avx512;

#endif
