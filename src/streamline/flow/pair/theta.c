#include "streamline/flow/pair/theta.h"

#include <stdlib.h>

static mpfr_t *row(const theta *th, int which) {
    return th->coefficients + (size_t)which * (size_t)(th->degree + 1);
}

/* sinh((2n+1)t) / sinh t and cosh(2nt) both obey f[n+1] = (2 + 4y) f[n] - f[n-1].
 * On entry `other` holds f[n-1], and on return f[n+1]. */
static void recur(mpfr_t *now, mpfr_t *other, int degree, mpfr_ptr t) {
    for (int k = 0; k <= degree; k++) {
        mpfr_mul_2ui(t, now[k], 1, RN);
        mpfr_sub(other[k], t, other[k], RN);
        if (k == 0) continue;
        mpfr_mul_2ui(t, now[k - 1], 2, RN);
        mpfr_add(other[k], other[k], t, RN);
    }
}

/* eq:Th1 and eq:Th4: the terms are (-1)^n q^(n^2 + n) and 2 (-1)^n q^(n^2). */
static void sum_series(theta *th, int which, mpfr_srcptr b) {
    int degree = th->degree;
    mpfr_t *now = row(th, 4 + 2 * which), *before = now + degree + 1, *p = row(th, which),
           *derivative = row(th, which + 2);
    mpfr_ptr t = th->n->t, term = th->n->y.t;
    mpfr_set_si(now[0], 1, RN);
    mpfr_set_si(before[0], which ? 1 : -1, RN);
    mpfr_set_si(before[1], which ? 2 : 0, RN);
    for (long n = 0; n <= degree; n++) {
        mpfr_mul_si(term, b, -2 * n * (n + 1 - which), RN);
        mpfr_exp(term, term, RN);
        mpfr_mul_si(term, term, (n % 2 ? -1L : 1L) * (which && n ? 2 : 1), RN);
        for (int k = 0; k <= n; k++) mpfr_fma(p[k], term, now[k], p[k], RN);
        recur(now, before, degree, t);
        mpfr_t *next = before;
        before = now;
        now = next;
    }
    for (int k = degree; k >= 0; k--) mpfr_div(p[k], p[k], p[0], RN);
    for (int k = 0; k < degree; k++) mpfr_mul_si(derivative[k], p[k + 1], k + 1, RN);
}

bool theta_init(theta *th, mpfr_srcptr b, mpfr_prec_t bits) {
    double rate = mpfr_get_d(b, RN);
    int degree = 2; /* at a wall the next term is exp(-b n (2n - 1)), which must be below the last bit */
    while (rate * (degree + 1) * (2 * degree + 1) < (double)bits * LN2) degree++;
    *th = (theta){.degree = degree,
                  .coefficients = mp_reals(8 * (size_t)(degree + 1), bits),
                  .rough = calloc(2 * (size_t)(degree + 1), sizeof(double)),
                  .n = (theta_numbers *)mp_reals(sizeof(theta_numbers) / sizeof(mpfr_t), bits)};
    if (!th->coefficients || !th->rough || !th->n) return false;
    for (int which = 0; which < 2; which++) sum_series(th, which, b);

    for (int k = 0; k < 2 * (degree + 1); k++) th->rough[k] = mpfr_get_d(th->coefficients[k], RN);

    /* From the Taylor series of K4 at y = 0: alpha = 2 p1, kappa = 4 p1 + 12 p2 - 6 p1^2. */
    mpfr_t *p = row(th, 1);
    theta_numbers *n = th->n;
    mpfr_mul_2ui(n->alpha, p[1], 1, RN);
    mpfr_mul_si(n->t, p[1], -6, RN);
    mpfr_add_si(n->t, n->t, 4, RN);
    mpfr_mul_si(n->kappa, p[2], 12, RN);
    mpfr_fma(n->kappa, n->t, p[1], n->kappa, RN);
    return true;
}

void theta_clear(theta *th) {
    free(th->coefficients);
    free(th->rough);
    free(th->n);
}

void theta_evaluate(theta *th, const mpcx *y, cplx value[2], cplx slope[2]) {
    mp_argument_set(&th->n->y, y);
    cplx rough = mpcx_get(y);
    for (int which = 0; which < 2; which++) {
        const double *a = th->rough + (size_t)which * (size_t)(th->degree + 1);
        int degree = mp_polynomial(&th->n->value[which], row(th, which), th->degree, &th->n->y, y);
        cplx derivative = a[degree], sum = a[degree] * rough + a[degree - 1];
        for (int k = degree - 2; k >= 0; k--) {
            derivative = multiply(derivative, rough) + sum;
            sum = multiply(sum, rough) + a[k];
        }
        value[which] = sum;
        slope[which] = derivative;
    }
}

void theta_differentiate(theta *th, const mpcx *y) {
    for (int which = 0; which < 2; which++)
        mp_polynomial(&th->n->slope[which], row(th, which + 2), th->degree - 1, &th->n->y, y);
}
