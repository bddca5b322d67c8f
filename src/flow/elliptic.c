/* The pair's field as the paper has it (eq:W and eq:V, corrected), in the terms of theta.h:
 *
 *     y = s^2 / (w^2 - s^2),
 *     W = s (A K1 - conj(A) K4),
 *     dW/dw = y (A/S + conj(A) kappa S - 2i alpha Im A).
 *
 * Everything is rational in w, so an evaluation needs no transcendental function. */
#include "flow/pair.h"
#include "flow/theta.h"

#include <stdlib.h>

typedef struct {
    mpfr_t s2, through; /* s^2 and 2 alpha Im A */
    mpcx y, reciprocal[2], ratio[2], log_slope[2];
    mpcx sum, difference, along, across, term[2], spare;
} elliptic_numbers;

typedef struct {
    field base;
    theta theta;
    elliptic_numbers *n;
    double s2;
} elliptic;

/* result = 1 + 2 y x */
static void one_plus_twice(mpcx *result, const mpcx *y, const mpcx *x, field_numbers *common) {
    mpcx_mul(result, y, x, common->t);
    mpfr_mul_2ui(result->re, result->re, 1, RN);
    mpfr_mul_2ui(result->im, result->im, 1, RN);
    mpfr_add(result->re, result->re, common->one, RN);
}

static void evaluate(field *self) {
    elliptic *e = (elliptic *)self;
    elliptic_numbers *n = e->n;
    field_numbers *f = self->n;
    theta_numbers *p = e->theta.n;
    mpfr_ptr t = f->t;

    mpcx_sqr(&n->spare, &f->w, t);
    mpfr_sub(n->spare.re, n->spare.re, n->s2, RN);
    mpcx_over(&n->y, n->s2, &n->spare, t);
    theta_evaluate(&e->theta, &n->y);
    for (int k = 0; k < 2; k++) {
        mpcx_over(&n->reciprocal[k], f->one, &p->value[k], t);
        mpcx_mul(&n->ratio[k], &p->value[1 - k], &n->reciprocal[k], t);
        mpcx_mul(&n->log_slope[k], &p->slope[k], &n->reciprocal[k], t);
    }

    /* W = w (Re A along + i Im A across) */
    mpcx_sub(&n->difference, &n->log_slope[0], &n->log_slope[1]);
    mpcx_add(&n->sum, &n->log_slope[0], &n->log_slope[1]);
    one_plus_twice(&n->along, &n->y, &n->difference, f);
    one_plus_twice(&n->across, &n->y, &n->sum, f);
    mpcx_blend(&n->spare, &f->stream, &n->along, &n->across, t);
    mpfr_mul(f->height, f->w.re, n->spare.im, RN);
    mpfr_mul(t, f->w.im, n->spare.re, RN);
    mpfr_add(f->height, f->height, t, RN);
    mpfr_neg(f->height, f->height, RN);

    /* term[0] = y/S and term[1] = kappa y S: the two P functions */
    mpcx_sqr(&n->term[0], &n->ratio[0], t);
    mpcx_mul(&n->spare, &n->y, &n->ratio[1], t);
    mpcx_sqr(&n->term[1], &n->spare, t);
    mpcx_scale(&n->term[1], &n->term[1], p->kappa);
    mpcx_add(&n->sum, &n->term[0], &n->term[1]);
    mpcx_sub(&n->difference, &n->term[0], &n->term[1]);
    mpcx_blend(&f->slope, &f->stream, &n->sum, &n->difference, t);
    mpcx_scale(&n->spare, &n->y, n->through);
    mpfr_add(f->slope.re, f->slope.re, n->spare.im, RN);
    mpfr_sub(f->slope.im, f->slope.im, n->spare.re, RN);

    /* y dlog(S)/dy is `along`, which gives the second derivative almost free. */
    mpcx_blend(&n->spare, &f->stream, &n->difference, &n->sum, t);
    long exponent = mpcx_exponent(&f->slope) > -300 ? 0 : mpcx_exponent(&f->slope);
    cplx slope = mpcx_get_scaled(&f->slope, exponent, t);
    cplx change = mpcx_get_scaled(&n->spare, exponent, t) * mpcx_get(&n->along);
    self->bend = 2 / e->s2 * mpcx_get(&f->w) * mpcx_get(&n->y) * (change * inverse(slope) - 1);
}

static void clear(field *self) {
    elliptic *e = (elliptic *)self;
    theta_clear(&e->theta);
    free(e->n);
}

field *elliptic_field(const arrangement *a, mpfr_prec_t bits) {
    /* The series cancel; the flow in a tandem gap is exp(-pi^2 / 2b); and w^2 - s^2 cancels when r is large.
     */
    mpfr_prec_t working = bits + (mpfr_prec_t)(10 / a->pair.b + log2(a->pair.r));
    elliptic *e = field_new(sizeof *e, a, bits, working);
    if (!e) return NULL;
    e->base.evaluate = evaluate;
    e->base.clear = clear;
    elliptic_numbers *n = e->n = (elliptic_numbers *)mp_reals(sizeof *n / sizeof(mpfr_t), working);
    if (n) pair_prepare(&e->base, a, n->spare.re, n->s2);
    if (!n || !theta_init(&e->theta, n->spare.re, working)) {
        field_free(&e->base);
        return NULL;
    }
    mpfr_sqr(n->s2, n->s2, RN);
    e->s2 = mpfr_get_d(n->s2, RN);
    mpfr_mul(n->through, e->theta.n->alpha, e->base.n->stream.im, RN);
    mpfr_mul_2ui(n->through, n->through, 1, RN);
    return &e->base;
}
