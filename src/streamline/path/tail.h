/* The rest of a path, once the bodies look like one dipole: W_lab = mu / z. The dipole is read from the
 * velocity where the particle is, so the added mass plays no part. */
#ifndef DRIFT_STREAMLINE_PATH_TAIL_H
#define DRIFT_STREAMLINE_PATH_TAIL_H

#include "streamline/flow/flow.h"

/* A path may end when |x| is this many times both |y| and the arrangement's extent. */
#define TAIL_CLEARANCE 4

/* The square of the next multipole's size beside the dipole's, from ratio = (extent / |w|)^2. That is the
 * quadrupole, or with a symmetry_order of 2 the octupole. It is a macro since the kernel applies it to
 * vectors. */
#define NEXT_MULTIPOLE_SQUARED(f, ratio) ((f)->shape.symmetry_order == 2 ? (ratio) * (ratio) : (ratio))
/* A term c / z^(n + 1) of W_lab, with n = 1 or 2, that is taken for a part of the dipole puts the tail of u
 * out by n c / z^(n + 1), and that of u^2 + v^2 by less than its speed times as much. So at a distance x and
 * a speed V, they err by at most this many times V x and V^2 x, times the next multipole's size. */
#define TAIL_BOUND 2

/* The integral of u^2 + v^2 = |mu|^2 / (x^2 + y^2)^2 from here outwards, by its series in (y / x)^2. */
static inline double tail_of_speed_squared(const arrangement *a, cplx w, cplx lab_velocity) {
    cplx z = w * conj(a->turn);
    double x = fabs(creal(z)), ratio = cimag(z) * cimag(z) / (x * x), sum = 0, power = 1;
    for (int k = 0; fabs(power) > 1e-17; k++) {
        sum += power * (k + 1) / (2 * k + 3);
        power *= -ratio;
    }
    return norm(lab_velocity) * x * (1 + ratio) * (1 + ratio) * sum;
}

/* The integral of u over the time that remains: Re W_lab = -Re(w dW_lab/dw) forwards, and its negative
 * backwards. */
static inline double tail_of_u(cplx w, cplx lab_velocity, double direction) {
    return -direction * creal(lab_velocity * w);
}

#endif
