/* Jacobi's theta functions of nome q = exp(-2b) at argument it, as polynomials in y = sinh^2 t:
 *
 *     theta_1(it) = const sinh(t) P1(y),   theta_4(it) = const P4(y),   P1(0) = P4(0) = 1.
 *
 * Weierstrass's functions follow. With K1, K4 the logarithmic derivatives in t, and S = y (P1/P4)^2,
 *
 *     K1 = coth t + sinh(2t) P1'/P1,   dK1/dt = alpha - 1/S,
 *     K4 =          sinh(2t) P4'/P4,   dK4/dt = alpha + kappa S.
 *
 * K is the zeta function but for a linear term, and -dK/dt is the P function but for a constant. See
 * Whittaker and Watson, "A Course of Modern Analysis", chapters 20 and 21. The polynomials in y are our own
 * rearrangement of the series there. */
#ifndef DRIFT_STREAMLINE_FLOW_PAIR_THETA_H
#define DRIFT_STREAMLINE_FLOW_PAIR_THETA_H

#include "numerics/mp.h"

typedef struct {
    mpcx value[2], slope[2]; /* P1, P4 and their derivatives in y */
    mpfr_t alpha, kappa;
    mp_argument y;
    mpfr_t t;
} theta_numbers;

typedef struct {
    int degree;
    mpfr_t *coefficients; /* of P1, P4, P1', P4' and four rows of scratch, each degree + 1 long */
    double *rough;        /* those of P1 and P4, rounded */
    theta_numbers *n;
} theta;

/* Good for |Re t| <= b/2. Sums cancel as b falls, which costs about 3/b of the bits. */
bool theta_init(theta *th, mpfr_srcptr b, mpfr_prec_t bits);
void theta_clear(theta *th);
/* Sets value[], and gives it and its derivatives in double precision too. */
void theta_evaluate(theta *th, const mpcx *y, cplx value[2], cplx slope[2]);
/* Sets slope[], at the y of the last theta_evaluate. */
void theta_differentiate(theta *th, const mpcx *y);

#endif
