/* The pair's field from Melkoumian and Protas, "Drift due to two obstacles in different arrangements": their
 * eq:W and eq:V, with the corrections of docs/accuracy.md. In the terms of theta.h, and with the stream A,
 *
 *     y = s^2 / (w^2 - s^2),
 *     W = s (A K1 - conj(A) K4),
 *     dW/dw = y (A/S + conj(A) kappa S - 2i alpha Im A).
 *
 * Everything is rational in w, so an evaluation needs no transcendental function. */
#include "streamline/flow/pair/fields.h"
#include "streamline/flow/pair/theta.h"

#include <float.h>

typedef struct {
    mpfr_t s2, through;                  /* s^2 and 2 alpha Im A */
    mpcx y, reciprocal[2], log_slope[2]; /* 1/P and P'/P, of P1 and P4 */
    mpcx sum, difference, along, across, term[2], spare;
} elliptic_numbers;

typedef struct {
    mp_field base;
    theta theta;
    double s2, kappa;    /* rounded */
    double cancellation; /* the factor by which the sums of theta.h lose accuracy in doubles */
    cplx stream;
} elliptic;

/* result = 1 + 2 y x */
static void one_plus_twice(mpcx *result, const mpcx *y, const mpcx *x, mp_field_numbers *common) {
    mpcx_mul(result, y, x, common->t);
    mpfr_mul_2ui(result->re, result->re, 1, RN);
    mpfr_mul_2ui(result->im, result->im, 1, RN);
    mpfr_add(result->re, result->re, common->one, RN);
}

/* W = w (Re A along + i Im A across), with along and across = 1 + 2y (P1'/P1 -+ P4'/P4). Returns `along`. */
static cplx find_height(elliptic *e) {
    elliptic_numbers *n = (elliptic_numbers *)e->base.own;
    mp_field_numbers *f = e->base.n;
    theta_numbers *p = e->theta.n;
    mpfr_ptr t = f->t;
    theta_differentiate(&e->theta, &n->y);
    mpcx_over(&n->reciprocal[1], f->one, &p->value[1], t);
    for (int k = 0; k < 2; k++) mpcx_mul(&n->log_slope[k], &p->slope[k], &n->reciprocal[k], t);
    mpcx_sub(&n->spare, &n->log_slope[0], &n->log_slope[1]);
    one_plus_twice(&n->along, &n->y, &n->spare, f);
    mpcx_add(&n->spare, &n->log_slope[0], &n->log_slope[1]);
    one_plus_twice(&n->across, &n->y, &n->spare, f);
    mpcx_blend(&n->spare, &f->stream, &n->along, &n->across, t);
    mpfr_mul(f->height, f->w.re, n->spare.im, RN);
    mpfr_mul(t, f->w.im, n->spare.re, RN);
    mpfr_add(f->height, f->height, t, RN);
    mpfr_neg(f->height, f->height, RN);
    return mpcx_get(&n->along);
}

static void evaluate(mp_field *self) {
    elliptic *e = (elliptic *)self;
    elliptic_numbers *n = (elliptic_numbers *)e->base.own;
    mp_field_numbers *f = self->n;
    theta_numbers *p = e->theta.n;
    mpfr_ptr t = f->t;

    mpcx_sqr(&n->spare, &f->w, t);
    mpfr_sub(n->spare.re, n->spare.re, n->s2, RN);
    mpcx_over(&n->y, n->s2, &n->spare, t);
    cplx y = mpcx_get(&n->y), value[2], slope[2];
    theta_evaluate(&e->theta, &n->y, value, slope);

    /* term[0] = y/S and term[1] = kappa y S: Weierstrass's two P functions */
    mpcx_over(&n->reciprocal[0], f->one, &p->value[0], t);
    mpcx_mul(&n->spare, &p->value[1], &n->reciprocal[0], t);
    mpcx_sqr(&n->term[0], &n->spare, t);
    mpcx_over(&n->spare, p->kappa, &n->term[0], t);
    mpcx_sqr(&n->sum, &n->y, t);
    mpcx_mul(&n->term[1], &n->sum, &n->spare, t);
    mpcx_add(&n->sum, &n->term[0], &n->term[1]);
    mpcx_sub(&n->difference, &n->term[0], &n->term[1]);
    mpcx_blend(&f->dW_dw, &f->stream, &n->sum, &n->difference, t);
    mpcx_scale(&n->spare, &n->y, n->through);
    mpfr_add(f->dW_dw.re, f->dW_dw.re, n->spare.im, RN);
    mpfr_sub(f->dW_dw.im, f->dW_dw.im, n->spare.re, RN);

    /* The height, in doubles if that is good enough. y dlog(S)/dy is `along`, which gives W'' cheaply. */
    cplx w = self->w, stream = e->stream, change;
    if (self->height_slack > 8 * DBL_EPSILON * (fabs(creal(w)) + fabs(cimag(w))) * e->cancellation) {
        cplx over[2] = {inverse(value[0]), inverse(value[1])};
        cplx first = 2 * multiply(y, multiply(slope[0], over[0])),
             fourth = 2 * multiply(y, multiply(slope[1], over[1]));
        cplx along = 1 + first - fourth, across = 1 + first + fourth;
        self->rough_height =
            -cimag(multiply(w, creal(stream) * along + cimag(stream) * CMPLX(-cimag(across), creal(across))));
        cplx up = multiply(value[1], over[0]), down = multiply(y, multiply(value[0], over[1]));
        change = multiply(along, multiply(stream, multiply(up, up)) -
                                     e->kappa * multiply(conj(stream), multiply(down, down)));
    } else {
        cplx along = find_height(e);
        mpcx_blend(&n->spare, &f->stream, &n->difference, &n->sum, t);
        change = mpcx_get(&n->spare) * along;
    }
    self->log_derivative =
        2 / e->s2 * multiply(multiply(w, y), multiply(change, inverse(mpcx_get(&f->dW_dw))) - 1);
}

static void clear(mp_field *self) {
    theta_clear(&((elliptic *)self)->theta);
}

mp_field *elliptic_field(const pair *p, const arrangement *a, mpfr_prec_t bits) {
    /* The series cancel by 3/b bits, the flow in a tandem gap is exp(-pi^2 / 2b), or 7/b bits down, and
     * w^2 - s^2 cancels when r is large. */
    mpfr_prec_t working = bits + (mpfr_prec_t)(10 / p->b + log2(p->r));
    elliptic *e = mp_field_new(sizeof *e, REALS_IN(elliptic_numbers), a, bits, working);
    if (!e) return NULL;
    e->base.evaluate = evaluate;
    e->base.clear = clear;
    elliptic_numbers *n = (elliptic_numbers *)e->base.own;
    pair_set_exactly(p, &e->base, n->spare.re, n->s2);
    if (!theta_init(&e->theta, n->spare.re, working)) {
        mp_field_free(&e->base);
        return NULL;
    }
    mpfr_sqr(n->s2, n->s2, RN);
    e->s2 = mpfr_get_d(n->s2, RN);
    e->kappa = mpfr_get_d(e->theta.n->kappa, RN);
    e->stream = -conj(a->turn);
    e->cancellation = exp(1 / p->b);
    mpfr_mul(n->through, e->theta.n->alpha, e->base.n->stream.im, RN);
    mpfr_mul_2ui(n->through, n->through, 1, RN);
    return &e->base;
}
