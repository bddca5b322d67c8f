/* One step of Dormand and Prince's method of order 8 (DOP853), for particles in vector lanes. See Hairer,
 * Norsett and Wanner, "Solving Ordinary Differential Equations I". In the frame a particle moves with
 *
 *     dw/dt = conj(W'),   W' = stream + lab_velocity.
 *
 * Each lane has a step of its own. Nothing passes between lanes, so a result does not depend on the other
 * lanes. The "height" is -Im W, which is constant on a streamline. For half_path.c alone. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_STEP_H
#define DRIFT_STREAMLINE_PATH_SIMD_STEP_H

#include "numerics/dop853.h"
#include "streamline/flow/flow.h"
#include "streamline/margins.h"
#include "streamline/path/simd/field_lanes.h"

/* Step control. The next step is the last one times SAFETY / error^(1/8), within two bounds. They are tuned
 * for the fewest evaluations on pairs and schools; Hairer's growth of up to 6 gives more rejections. */
#define SAFETY 0.88
#define MIN_CHANGE 0.2
#define MAX_CHANGE 1.2
#define FIRST_STEP 0.07  /* in units of the time that the stream takes to the nearest focus */
#define LONGEST_STEP 0.6 /* of the distance to that focus, so that no step can jump a body */

/* The current step of one vector of particles. */
typedef struct {
    vec h;                       /* in time, and negative backwards; 0 in a lane that sits this step out */
    cvec velocity[DENSE_STAGES]; /* at each stage: dW_lab/dw, or W' where lane_state.h says so */
} stages;

/* A particle is at w + rest. This moves it to w + displacement, and keeps what rounding cuts from that. */
INLINE void move_to(cvec *w, cvec *rest, cvec displacement) {
    cvec sum = plus(*w, displacement);
    *rest = minus(displacement, minus(sum, *w));
    *w = sum;
}

/* To the nearest of the points at which the field's singularities gather. */
INLINE vec distance_to_foci(const flow_scales *scales, const double_field *field, cvec w) {
    vec nearest = splat(INFINITY);
    if (field->tiling.tiles) { /* each tile knows its nearest focus */
        for (int i = 0; i < WIDTH; i++) nearest[i] = tiling_focus_distance2(&field->tiling, lane(w, i));
        return square_root(nearest);
    }
    for (const cplx *focus = scales->step_foci; focus < scales->step_foci + scales->focus_count; focus++)
        nearest = vmin(vnorm((cvec){w.re - creal(*focus), w.im - cimag(*focus)}), nearest);
    return square_root(nearest);
}

/* The sum of weights[j] velocity[j] over the first `count` stages. */
INLINE cvec combine(const stages *step, const double *weights, int count) {
    cvec sum = {weights[0] * step->velocity[0].re, weights[0] * step->velocity[0].im};
#pragma GCC unroll 16
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum = (cvec){add_product(sum.re, splat(weights[j]), step->velocity[j].re),
                         add_product(sum.im, splat(weights[j]), step->velocity[j].im)};
    return sum;
}

/* The step's mean of u^2 + v^2, and the method's two estimates of the error in that. */
typedef struct {
    vec mean, fifth, third;
} stage_sums;

INLINE stage_sums sum_speed_squared(const cvec *lab_velocity) {
    stage_sums sums = {{0}, {0}, {0}};
#pragma GCC unroll 12
    for (int j = 0; j < STAGES; j++) {
        if (dop_b[j] == 0) continue; /* and so are its weights in the estimates */
        vec speed2 = vnorm(lab_velocity[j]);
        sums.mean = add_product(sums.mean, splat(dop_b[j]), speed2);
        sums.fifth = add_product(sums.fifth, splat(dop_e5[j]), speed2);
        sums.third = add_product(sums.third, splat(dop_e3[j]), speed2);
    }
    return sums;
}

/* Hairer's error estimate is e5^2 / sqrt(e5^2 + 0.01 e3^2), from those of the fifth and third order. This
 * gives its square, from their squares; the last term only keeps 0 / 0 away. */
INLINE vec error_squared(vec fifth2, vec third2) {
    return fifth2 * fifth2 / (fifth2 + 0.01 * third2 + 1e-200);
}

/* The factor for the next step, from the square of this one's error in units of what is allowed. */
INLINE vec step_change(vec error2) {
    return vmin(vmax(SAFETY / rough_eighth_root(rough_sqrt(error2)), splat(MIN_CHANGE)), splat(MAX_CHANGE));
}

#endif
