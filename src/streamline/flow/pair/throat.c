/* Where a streamline is deepest in the gap or cusp between close cylinders. The formulas are the leading
 * terms of the series in modular.c. */
#include "streamline/flow/pair/pair.h"

/* At this depth the drift is over 1e16, and what the rest of the path adds is a few hundred. The test
 * a_path_from_a_throat_is_the_whole_path in tests/path/test_path.c checks that. */
#define THROAT_DEPTH 48
/* exp(-2x) is below a double's last bit from this x on. */
#define NEGLIGIBLE_EXPONENT 40

/* Touching and abreast, the height in either cusp is -2 pi sin(lambda) Im exp(2 pi i / w). */
static bool find_throat_abreast(const pair *p, double log_height, double sign, throat *found) {
    double depth = log(2 * PI) - log_height;
    *found = (throat){1 / CMPLX(-sign * p->sine / 4, depth / (2 * PI)), depth, 2};
    return p->b == 0 && depth > THROAT_DEPTH;
}

bool pair_find_throat(const pair *p, int body, double offset, int exponent, throat *found) {
    double wall = (body ? 1 : -1) * p->s * p->sine,
           height = wall != 0 ? wall + ldexp(offset, exponent) : offset;
    double log_height = log(fabs(height)) + (wall != 0 ? 0 : exponent * LN2), sign = height < 0 ? -1 : 1;
    if (p->cosine == 0) return find_throat_abreast(p, log_height, sign, found);

    /* The deepest point is on the bisector Re w = 0. There, with U = pi |Im t| / b,
     *
     *     |height| = 2 (pi s / b) |cos lambda| (exp(-U) - exp(U - pi^2 / b)),   |w| = s / tan(b U / pi).
     *
     * U is greatest, pi^2 / 2b, at the middle of the gap. Far from there the second term does not count. */
    double log_cosine = log(fabs(p->cosine)), s_over_b = p->b > 0 ? p->s / p->b : 1;
    double depth = log(2 * PI * s_over_b) + log_cosine - log_height, distance = PI / depth;
    if (p->b > 0) {
        double middle = PI * PI / (2 * p->b), short_by = middle - depth;
        if (short_by < NEGLIGIBLE_EXPONENT) {
            short_by = asinh(exp(short_by) / 2);
            depth = middle - short_by;
        }
        distance = short_by < depth ? p->s * tan(p->b * short_by / PI) : p->s / tan(p->b * depth / PI);
    }
    *found = (throat){CMPLX(0, sign * copysign(distance, p->cosine)), depth - log_cosine, 1};
    /* The walls' heights differ by the flux through the gap, which carries even the deepest fluid on. */
    return depth > THROAT_DEPTH - log_cosine && fabs(wall) < exp(-THROAT_DEPTH);
}
