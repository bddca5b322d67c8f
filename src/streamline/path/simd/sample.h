/* Single values of the field in doubles, as probe.c gives them. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_SAMPLE_H
#define DRIFT_STREAMLINE_PATH_SIMD_SAMPLE_H

#include "streamline/flow/flow.h"

/* The flow at one point. */
typedef struct {
    cplx lab_velocity;    /* dW_lab/dw */
    double rise;          /* -Im W_lab: the point's y_inf less its own y */
    double height_in_gap; /* -Im W, where a series for a gap has that to relative accuracy; else NaN */
} double_sample;
typedef double_sample field_sampler(const flow *f, const double_field *field, frame_point point);
typedef void points_sampler(const flow *f, const double_field *field, size_t count, const frame_point *points,
                            double_sample *samples);

points_sampler points_sample_baseline, points_sample_avx2, points_sample_avx512;
field_sampler field_sample_baseline, field_sample_avx2, field_sample_avx512;

#endif
