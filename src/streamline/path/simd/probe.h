/* The flow at vectors of points. In a gap that has a series of its own, W' and the height keep their relative
 * accuracy however small they are. For the kernels alone. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_PROBE_H
#define DRIFT_STREAMLINE_PATH_SIMD_PROBE_H

#include "streamline/path/simd/sample.h"
#include "streamline/path/simd/strip_lanes.h"

typedef struct {
    cvec dW_dw;        /* over the unit of the lane's strip_scales, as the height and its noise are */
    cvec lab_velocity; /* dW_lab/dw */
    /* Only with `with_height`: */
    vec level, height; /* -Im W is their sum, and the first holds its large part */
    vec noise;         /* the error of that sum */
    vec length;        /* over which the flow changes, if the field knows that; else infinity */
    mask in_gap;       /* a series for a gap was used */
} probe;

/* At the n vectors of points w + rest. `found` must be initialised, since it is replaced lane by lane. */
void KERNEL_NAME(probe_lanes)(const flow *f, const double_field *field, int n, const cvec *w,
                              const cvec *rest, const strip_scales *const *scales, bool with_height,
                              probe *const *found);

#endif
