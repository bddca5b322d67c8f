/* One step of Dormand and Prince's method of order 8 (DOP853), for particles in vector lanes. For the kernels
 * alone. In the frame a particle moves with
 *
 *     dw/dt = conj(W'),   W' = stream + lab_velocity.
 *
 * Each lane has a step of its own. Nothing passes between lanes, so a result does not depend on its company.
 */
#ifndef DRIFT_PATH_STEPPING_H
#define DRIFT_PATH_STEPPING_H

#include "flow/flow.h"
#include "path/dop853.h"
#include "path/field_lanes.h"

/* Step control. The next step is the last one times SAFETY / error^(1/8), within two bounds. They are tuned
 * for the fewest evaluations on pairs and schools; the usual growth of up to 6 gives more rejections. */
#define SAFETY 0.88
#define LEAST_CHANGE 0.2
#define MOST_CHANGE 1.2
#define FIRST_STEP 0.07  /* in units of the time that the stream takes to the nearest focus */
#define LONGEST_STEP 0.6 /* of the distance to that focus, so that no step can jump a body */
/* A particle that has to be moved by more than this part of that distance, to bring it back to its
 * streamline, is astray. */
#define ASTRAY 1e-3

/* The step in hand, of one vector of particles. */
typedef struct {
    vec h;                     /* in time, and negative backwards; 0 in a lane that sits this step out */
    cvec lab_velocity[STAGES]; /* dW_lab/dw at each stage */
} stages;

INLINE vec distance_to_foci(const flow_traits *traits, cvec w) {
    vec nearest = splat(INFINITY);
    for (const cplx *focus = traits->step_foci; focus < traits->step_foci + traits->focus_count; focus++)
        nearest = least(vnorm((cvec){w.re - creal(*focus), w.im - cimag(*focus)}), nearest);
    for (int i = 0; i < WIDTH; i++) nearest[i] = __builtin_sqrt(nearest[i]);
    return nearest;
}

/* The sum of weights[j] lab_velocity[j] over the first `count` stages. */
INLINE cvec combine(const stages *step, const double *weights, int count) {
    cvec sum = {weights[0] * step->lab_velocity[0].re, weights[0] * step->lab_velocity[0].im};
#pragma GCC unroll 16
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum = (cvec){plus(sum.re, splat(weights[j]), step->lab_velocity[j].re),
                         plus(sum.im, splat(weights[j]), step->lab_velocity[j].im)};
    return sum;
}

/* w + h conj(velocity + part stream), where `velocity` is a sum of stages whose weights add up to `part`. */
INLINE cvec advance(const double_field *field, cvec w, vec h, cvec velocity, double part) {
    cvec stream = spread(field->stream);
    return (cvec){plus(w.re, h, plus(velocity.re, splat(part), stream.re)),
                  minus(w.im, h, plus(velocity.im, splat(part), stream.im))};
}

/* Evaluates all stages but the first, for n vectors of particles that are at *w[j]. */
INLINE void take_stages(const double_field *field, int n, const cvec *const *w, stages *const *steps) {
    cvec at[GROUPS], velocity[GROUPS];
    EACH(j, n) at[j] = *w[j];
    for (int stage = 1; stage < STAGES; stage++) {
#pragma GCC unroll 12
        for (int known = 1; known < STAGES; known++) { /* so that the compiler knows the coefficients */
            if (known != stage) continue;
            EACH(j, n)
            at[j] = advance(field, *w[j], steps[j]->h, combine(steps[j], dop_a[known], known), dop_c[known]);
        }
        field_lanes(field, n, at, velocity, NULL);
        EACH(j, n) steps[j]->lab_velocity[stage] = velocity[j];
    }
}

/* The square of the method's error estimate, from the squares of its estimates of the fifth and third order.
 */
INLINE vec error_squared(vec fifth, vec third) {
    return fifth * fifth / (fifth + 0.01 * third + 1e-200);
}

/* The factor for the next step, from the square of this one's error in units of what is allowed. */
INLINE vec step_change(vec error2) {
    return least(most(SAFETY / rough_root(error2, 4), splat(LEAST_CHANGE)), splat(MOST_CHANGE));
}

#endif
