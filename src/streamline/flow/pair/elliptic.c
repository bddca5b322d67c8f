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
    mpfr_t s2, through;   /* s^2 and 2 alpha Im A */
    mpcx y, reciprocal;   /* the second is 1/P1 */
    mpcx first, rest;     /* A y/S, and the rest of dW/dw */
    mpcx log_slope[2];    /* P'/P, of P1 and P4 */
    mpcx along, spare[2]; /* see find_height */
} elliptic_numbers;

typedef struct {
    mp_field base;
    theta theta;
    double s2, kappa;    /* rounded */
    double cancellation; /* the factor by which the sums of theta.h lose accuracy in doubles */
    cplx stream;
} elliptic;

/* With u = P4/P1, the first of Weierstrass's two P functions gives A y/S = A u^2. The second gives
 * conj(A) kappa y S = kappa y^2 conj(A u^2) / |u|^4, which needs no complex division. */
static void find_velocity(elliptic *e) {
    elliptic_numbers *n = (elliptic_numbers *)e->base.own;
    mp_field_numbers *f = e->base.n;
    theta_numbers *p = e->theta.n;
    mpcx *u = &n->spare[0], *x = &n->spare[1];
    mpfr_ptr t = f->t, size = n->rest.re;
    mpcx_over(&n->reciprocal, f->one, &p->value[0], t);
    mpcx_mul(u, &p->value[1], &n->reciprocal, t);
    mpfr_sqr(x->re, u->re, RZ);
    mpfr_sqr(t, u->im, RZ);
    mpfr_add(size, x->re, t, RZ); /* |u|^2 */
    mpfr_sub(x->re, x->re, t, RZ);
    mpfr_mul(x->im, u->re, u->im, RZ);
    mpfr_mul_2ui(x->im, x->im, 1, RZ); /* x = u^2 */
    mpcx_mul(&n->first, &f->stream, x, t);

    mpfr_sqr(t, size, RZ);
    mpfr_div(t, p->kappa, t, RZ);
    mpcx_scale(u, &n->first, t);
    mpfr_neg(u->im, u->im, RZ);
    mpcx_mul(x, &n->y, u, t);
    mpfr_sub(x->im, x->im, n->through, RZ);
    mpcx_mul(&n->rest, &n->y, x, t);
    mpcx_add(&f->dW_dw, &n->first, &n->rest);
}

/* result = 1 + 2 y x */
static void one_plus_twice(mpcx *result, const mpcx *y, const mpcx *x, mp_field_numbers *common) {
    mpcx_mul(result, y, x, common->t);
    mpfr_mul_2ui(result->re, result->re, 1, RZ);
    mpfr_mul_2ui(result->im, result->im, 1, RZ);
    mpfr_add(result->re, result->re, common->one, RZ);
}

/* W = w (Re A along + i Im A across), with along and across = 1 + 2y (P1'/P1 -+ P4'/P4). Since y dlog(S)/dy
 * is `along`, W'' comes cheaply from
 *
 *     change = -y^2 d(W'/y)/dy = along (A y/S - conj(A) kappa y S),
 *
 * which is returned. */
static cplx find_height(elliptic *e) {
    elliptic_numbers *n = (elliptic_numbers *)e->base.own;
    mp_field_numbers *f = e->base.n;
    theta_numbers *p = e->theta.n;
    mpcx *x = &n->spare[0], *across = &n->spare[1];
    mpfr_ptr t = f->t;
    theta_differentiate(&e->theta, &n->y);
    mpcx_mul(&n->log_slope[0], &p->slope[0], &n->reciprocal, t);
    mpcx_over(x, f->one, &p->value[1], t);
    mpcx_mul(&n->log_slope[1], &p->slope[1], x, t);
    mpcx_sub(x, &n->log_slope[0], &n->log_slope[1]);
    one_plus_twice(&n->along, &n->y, x, f);
    mpcx_add(x, &n->log_slope[0], &n->log_slope[1]);
    one_plus_twice(across, &n->y, x, f);
    mpcx_blend(x, &f->stream, &n->along, across, t);
    mpfr_mul(f->height, f->w.re, x->im, RZ);
    mpfr_mul(t, f->w.im, x->re, RZ);
    mpfr_add(f->height, f->height, t, RZ);
    mpfr_neg(f->height, f->height, RZ);

    mpcx_scale(across, &n->y, n->through);
    mpcx_sub(x, &n->first, &n->rest);
    mpfr_add(x->re, x->re, across->im, RZ);
    mpfr_sub(x->im, x->im, across->re, RZ);
    return multiply(mpcx_get(x), mpcx_get(&n->along));
}

/* The same in doubles, from P1 and P4 and their slopes. */
static cplx find_rough_height(elliptic *e, cplx y, const cplx value[2], const cplx slope[2]) {
    cplx stream = e->stream, over[2] = {inverse(value[0]), inverse(value[1])};
    cplx first = 2 * multiply(y, multiply(slope[0], over[0])),
         fourth = 2 * multiply(y, multiply(slope[1], over[1]));
    cplx along = 1 + first - fourth, across = 1 + first + fourth;
    e->base.rough_height = -cimag(
        multiply(e->base.w, creal(stream) * along + cimag(stream) * CMPLX(-cimag(across), creal(across))));
    cplx up = multiply(value[1], over[0]), down = multiply(y, multiply(value[0], over[1]));
    return multiply(along, multiply(stream, multiply(up, up)) -
                               e->kappa * multiply(conj(stream), multiply(down, down)));
}

static void evaluate(mp_field *self) {
    elliptic *e = (elliptic *)self;
    elliptic_numbers *n = (elliptic_numbers *)e->base.own;
    mp_field_numbers *f = self->n;
    mpcx_sqr(n->spare, &f->w, f->t);
    mpfr_sub(n->spare->re, n->spare->re, n->s2, RZ);
    mpcx_over(&n->y, n->s2, n->spare, f->t);
    cplx w = self->w, y = mpcx_get(&n->y), value[2], slope[2];
    theta_evaluate(&e->theta, &n->y, value, slope);
    find_velocity(e);

    double rounding = 8 * DBL_EPSILON * (fabs(creal(w)) + fabs(cimag(w))) * e->cancellation;
    cplx change = self->height_slack > rounding ? find_rough_height(e, y, value, slope) : find_height(e);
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
    pair_set_exactly(p, &e->base, n->spare->re, n->s2);
    if (!theta_init(&e->theta, n->spare->re, working)) {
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
