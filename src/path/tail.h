/* The rest of a path, once the cylinders look like one dipole. The dipole is read from the velocity where
 * the particle is, so the added mass plays no part. */
#ifndef DRIFT_PATH_TAIL_H
#define DRIFT_PATH_TAIL_H

#include "flow/arrangement.h"

/* A path may end when |x| is this many times both |y| and the arrangement's extent. */
#define TAIL_CLEARANCE 4

/* The relative error of a tail is about the square root of this. A pair has no quadrupole. */
#define TAIL_ERROR_SQUARED(a, extent2_over_w2) \
    ((a)->is_pair ? (extent2_over_w2) * (extent2_over_w2) : (extent2_over_w2))

/* The integral of |mu|^2 / (x^2 + y^2)^2 from here outwards, by its series in y / x. */
static inline double tail_square(const arrangement *a, cplx w, cplx lab) {
    cplx z = w * conj(a->turn);
    double x = fabs(creal(z)), ratio = cimag(z) * cimag(z) / (x * x), sum = 0, power = 1;
    for (int k = 0; fabs(power) > 1e-17; k++) {
        sum += power * (k + 1) / (2 * k + 3);
        power *= -ratio;
    }
    return norm(lab) * x * (1 + ratio) * (1 + ratio) * sum;
}

/* The integral of u over the time that remains: the potential, forwards, and its negative backwards. */
static inline double tail_literal(cplx w, cplx lab, double direction) {
    return -direction * creal(lab * w);
}

#endif
