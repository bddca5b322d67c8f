/* Complex arithmetic on MPFR numbers, in as few operations as it takes and with no allocation.
 * Results are accurate relative to their modulus. `t` is scratch; a result may not be an operand
 * unless the function says so. */
#ifndef DRIFT_NUMERICS_MP_H
#define DRIFT_NUMERICS_MP_H

#include "base/base.h"

#include <stdio.h> /* before mpfr.h, which then declares its printing */

#include <mpfr.h>

#define RN MPFR_RNDN
/* For the inner loops. It costs one of the guard bits, and spares MPFR a branch that cannot be predicted. */
#define RZ MPFR_RNDZ

typedef struct {
    mpfr_t re, im;
} mpcx;

/* `count` zeros in one block, which free() releases. All of one precision, as MPFR's fast paths want. */
mpfr_t *mp_reals(size_t count, mpfr_prec_t bits);
mpcx *mp_complexes(size_t count, mpfr_prec_t bits);

/* As mpfr_set_d and mpfr_get_d, several times faster for ordinary numbers. `r` must come from mp_reals. The
 * second rounds a tie away from zero. */
void mp_set_double(mpfr_ptr r, double x);
double mp_get_double(mpfr_srcptr x);

static inline void mpcx_set(mpcx *r, const mpcx *a) {
    mpfr_set(r->re, a->re, RN);
    mpfr_set(r->im, a->im, RN);
}

static inline void mpcx_set_d(mpcx *r, cplx a) {
    mp_set_double(r->re, creal(a));
    mp_set_double(r->im, cimag(a));
}

static inline cplx mpcx_get(const mpcx *a) {
    return CMPLX(mp_get_double(a->re), mp_get_double(a->im));
}

/* add, sub and scale work in place too. */
static inline void mpcx_add(mpcx *r, const mpcx *a, const mpcx *b) {
    mpfr_add(r->re, a->re, b->re, RZ);
    mpfr_add(r->im, a->im, b->im, RZ);
}

static inline void mpcx_sub(mpcx *r, const mpcx *a, const mpcx *b) {
    mpfr_sub(r->re, a->re, b->re, RZ);
    mpfr_sub(r->im, a->im, b->im, RZ);
}

static inline void mpcx_scale(mpcx *r, const mpcx *a, mpfr_srcptr factor) {
    mpfr_mul(r->re, a->re, factor, RZ);
    mpfr_mul(r->im, a->im, factor, RZ);
}

static inline void mpcx_mul(mpcx *r, const mpcx *a, const mpcx *b, mpfr_ptr t) {
    mpfr_mul(r->re, a->re, b->re, RZ);
    mpfr_mul(t, a->im, b->im, RZ);
    mpfr_sub(r->re, r->re, t, RZ);
    mpfr_mul(r->im, a->re, b->im, RZ);
    mpfr_mul(t, a->im, b->re, RZ);
    mpfr_add(r->im, r->im, t, RZ);
}

static inline void mpcx_sqr(mpcx *r, const mpcx *a, mpfr_ptr t) {
    mpfr_sqr(r->re, a->re, RZ);
    mpfr_sqr(t, a->im, RZ);
    mpfr_sub(r->re, r->re, t, RZ);
    mpfr_mul(t, a->re, a->im, RZ);
    mpfr_mul_2ui(r->im, t, 1, RZ);
}

static inline void mpcx_norm(mpfr_ptr r, const mpcx *a, mpfr_ptr t) {
    mpfr_sqr(r, a->re, RZ);
    mpfr_sqr(t, a->im, RZ);
    mpfr_add(r, r, t, RZ);
}

/* r = top / a */
static inline void mpcx_over(mpcx *r, mpfr_srcptr top, const mpcx *a, mpfr_ptr t) {
    mpcx_norm(t, a, r->re);
    mpfr_div(t, top, t, RZ);
    mpcx_scale(r, a, t);
    mpfr_neg(r->im, r->im, RZ);
}

/* r = Re(c) a + i Im(c) b */
static inline void mpcx_blend(mpcx *r, const mpcx *c, const mpcx *a, const mpcx *b, mpfr_ptr t) {
    mpcx_scale(r, a, c->re);
    mpfr_mul(t, b->im, c->im, RZ);
    mpfr_sub(r->re, r->re, t, RZ);
    mpfr_mul(t, b->re, c->im, RZ);
    mpfr_add(r->im, r->im, t, RZ);
}

/* A point y at which polynomials are evaluated: trace = 2 Re y and norm = |y|^2. The rest is scratch. */
typedef struct {
    mpfr_t trace, norm, sums[3], t;
} mp_argument;
void mp_argument_set(mp_argument *n, const mpcx *y);
/* The sum of a[k] y^k, for real a[k]. Terms below the last bit of a[0] are left out. Returns the highest
 * degree that is left in. */
int mp_polynomial(mpcx *result, mpfr_t *a, int degree, mp_argument *n, const mpcx *y);

/* An e with |x| < 2^e; very negative for 0. */
static inline long mp_exponent(mpfr_srcptr x) {
    return mpfr_regular_p(x) ? mpfr_get_exp(x) : -(1L << 30);
}

static inline long mpcx_exponent(const mpcx *a) {
    long re = mp_exponent(a->re), im = mp_exponent(a->im);
    return re > im ? re : im;
}

/* x / 2^exponent, for numbers beyond a double's range. */
static inline double mp_get_scaled(mpfr_srcptr x, long exponent, mpfr_ptr t) {
    if (exponent == 0) return mp_get_double(x);
    mpfr_div_2si(t, x, exponent, RN);
    return mpfr_get_d(t, RN);
}

static inline cplx mpcx_get_scaled(const mpcx *a, long exponent, mpfr_ptr t) {
    double re = mp_get_scaled(a->re, exponent, t);
    return CMPLX(re, mp_get_scaled(a->im, exponent, t));
}

#endif
