/* The code that is compiled once for each instruction set: KERNEL_SOURCES in the Makefile. Of the two ways of
 * following a particle, the quadrature serves only the drift past a pair in open water, and steps serve all.
 */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_KERNEL_H
#define DRIFT_STREAMLINE_PATH_SIMD_KERNEL_H

#include "streamline/path/dense/window.h"
#include "streamline/path/simd/half_path.h"
#include "streamline/path/simd/potential_plan.h"
#include "streamline/path/simd/sample.h"

typedef struct {
    half_path_runner *run_half_paths;    /* half_path.c */
    potential_runner *run_by_potential;  /* potential_kernel.c */
    field_sampler *sample;               /* probe.c */
    points_sampler *sample_points;       /* probe.c */
    stretch_sampler *sample_stretch;     /* dense/window.c */
    window_integrator *integrate_window; /* dense/window.c */
} kernel;

/* Those of the widest instruction set that may be used here. */
const kernel *kernel_choose(void);

#endif
