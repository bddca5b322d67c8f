/* The field of elliptic.c after Jacobi's imaginary transformation of its theta functions: see Whittaker and
 * Watson, "A Course of Modern Analysis", chapter 21. With u_k = pi (t - i pi k) / b,
 *
 *     W = (pi s / b) (Re A sum csc u_k + i Im A (sum cot u_k + 2t / pi)).
 *
 * The sums converge like exp(-pi^2 k / b). At contact t / b = 1 / w, and only k = 0 is left. Written in
 * the small number e = exp(+-i u_k), each term keeps its relative accuracy however deep in the gap. */
#include "streamline/flow/pair/fields.h"

/* Along a path each evaluation builds on the one before, in a "chain": see step_from_last. */
#define MAX_CHAIN 128           /* evaluations in a chain, whose rounding errors add up */
#define MAX_CHAIN_STEP 0.25     /* in u, from one of those to the next */
#define SMALLEST_CHAINED_U (-8) /* as a power of two. Further out, 1 - e^2 would cancel. */
#define AT_CONTACT (-1000)      /* a w below this power of two is taken as the point of contact */
#define ARGUMENT_BITS 28        /* lost since u, the argument of an exponential, reaches 1e8 */

enum { VALUE, FIRST, SECOND, ORDERS }; /* of derivative in u */

typedef struct {
    mpfr_t b, s, s2, rate, factor; /* rate = pi / b, factor = pi s / b */
    mpfr_t nome, through;       /* exp(-pi^2 / b); and 2 b / pi^2, the weight of the flow through the gap */
    mpfr_t size, square_less_1; /* |exp(iu)|, and its square less 1 */
    mpcx w, u, du;              /* w, or -w if that is in the lower half plane; u_0, and du/dw */
    mpcx e[2], square, below;   /* e for k and for -k; e^2 and 1 - e^2 of the term in hand */
    mpcx phase, csc, cot, spare[2];
    mpcx last_w, last_e; /* of the evaluation before */
    mpfr_t tau_scale;    /* (b / pi)^2 */
    mp_argument argument;
    mpcx cosecants[ORDERS], cotangents[ORDERS];
} modular_numbers;

typedef struct {
    mp_field base;
    modular_numbers *n;
    bool touching;
    int degree; /* of the two series below */
    mpfr_t *exp_series, *atanh_series;
} modular;

/* u = pi t / b, for Im w <= 0, where Im u >= 0. */
static void find_coordinate(const modular *m, mpfr_ptr t) {
    modular_numbers *n = m->n;
    if (m->touching) {
        mpcx_over(&n->u, n->factor, &n->w, t);
        return;
    }
    mpcx *x = &n->spare[0];
    mpfr_ptr y = n->spare[1].re;
    mpfr_sub(x->re, n->w.re, n->s, RN); /* 4 Re t = log1p(4 s Re w / |w - s|^2) */
    mpfr_set(x->im, n->w.im, RN);
    mpcx_norm(y, x, t);
    mpfr_mul(t, n->s, n->w.re, RN);
    mpfr_mul_2ui(t, t, 2, RN);
    mpfr_div(t, t, y, RN);
    mpfr_log1p(n->u.re, t, RN);
    mpfr_div_2ui(n->u.re, n->u.re, 2, RN);
    mpcx_norm(y, &n->w, t); /* 2 Im t = atan2(2 s |Im w|, |w|^2 - s^2) */
    mpfr_sub(y, y, n->s2, RN);
    mpfr_mul(t, n->s, n->w.im, RN);
    mpfr_mul_2ui(t, t, 1, RN);
    mpfr_abs(t, t, RN);
    mpfr_atan2(n->u.im, t, y, RN);
    mpfr_div_2ui(n->u.im, n->u.im, 1, RN);
    mpcx_scale(&n->u, &n->u, n->rate);
}

/* e[0] = exp(iu), with its square, and below = 1 - square, which must not cancel far away where u is small.
 */
static void exponentiate(modular_numbers *n, mpfr_srcptr one, mpfr_ptr t) {
    mpfr_neg(t, n->u.im, RN);
    if (mp_exponent(t) <= 0) {
        mpfr_expm1(n->square_less_1, t, RN);
        mpfr_add(n->size, n->square_less_1, one, RN);
    } else {
        mpfr_exp(n->size, t, RN);
        mpfr_sub(n->square_less_1, n->size, one, RN);
    }
    mpfr_add(t, n->size, one, RN);
    mpfr_mul(n->square_less_1, n->square_less_1, t, RN);
    mpfr_sin_cos(n->phase.im, n->phase.re, n->u.re, RN);
    mpcx_scale(&n->e[0], &n->phase, n->size);
    mpcx_sqr(&n->square, &n->e[0], t);
    mpfr_sqr(t, n->e[0].im, RN);
    mpfr_mul_2ui(t, t, 1, RN);
    mpfr_sub(n->below.re, t, n->square_less_1, RN);
    mpfr_neg(n->below.im, n->square.im, RN);
}

/* Along a path, u and e follow from their last values by two short series, at a fifth of the cost of the
 * transcendental functions: with z = (pi s / b) (w0 - w) / (w w0 - s^2), u - u0 = (pi / b) atanh(z b / pi).
 */
static bool step_from_last(modular *m, mpfr_srcptr one, mpfr_ptr t) {
    modular_numbers *n = m->n;
    mpcx *x = &n->spare[0], *y = &n->spare[1], *z = &n->phase;
    if (m->base.chain++ % MAX_CHAIN == 0 || mpcx_exponent(&n->u) < SMALLEST_CHAINED_U) return false;
    mpcx_mul(x, &n->w, &n->last_w, t);
    mpfr_sub(x->re, x->re, n->s2, RN);
    mpcx_over(y, n->factor, x, t);
    mpcx_sub(x, &n->last_w, &n->w);
    mpcx_mul(z, x, y, t);
    if (!(norm(mpcx_get(z)) < MAX_CHAIN_STEP * MAX_CHAIN_STEP)) return false;
    mpcx_sqr(x, z, t);
    mpcx_scale(x, x, n->tau_scale);
    mp_argument_set(&n->argument, x);
    mp_polynomial(y, m->atanh_series, m->degree, &n->argument, x);
    mpcx_mul(x, y, z, t);
    /* Far away, where u is small, the sum would cancel. */
    if (mpcx_exponent(x) >= mpcx_exponent(&n->u)) return false;
    mpcx_add(&n->u, &n->u, x);
    mpfr_neg(z->re, x->im, RN);
    mpfr_set(z->im, x->re, RN);
    mp_argument_set(&n->argument, z);
    mp_polynomial(y, m->exp_series, m->degree, &n->argument, z);
    mpcx_mul(&n->e[0], &n->last_e, y, t);
    mpcx_sqr(&n->square, &n->e[0], t);
    mpfr_sub(n->below.re, one, n->square.re, RN);
    mpfr_neg(n->below.im, n->square.im, RN);
    return true;
}

static void accumulate(mpcx *sum, const mpcx *term, int sign) {
    if (sign > 0)
        mpcx_add(sum, sum, term);
    else
        mpcx_sub(sum, sum, term);
}

/* With c = 2e / (1 - e^2) and d = 1 + e c, csc u = sign i c and cot u = sign i d. The sums leave out the
 * factor i of even derivatives, and the 1 in d, which adds only a real constant to W. */
static void add_term(modular_numbers *n, const mpcx *e, int sign, mpfr_srcptr one, mpfr_ptr t) {
    mpcx *c = &n->csc, *d = &n->cot, *x = &n->spare[0], *y = &n->spare[1];
    mpcx_over(x, one, &n->below, t);
    mpcx_add(x, x, x);
    mpcx_mul(c, e, x, t);
    mpcx_mul(d, e, c, t);
    accumulate(&n->cosecants[VALUE], c, sign);
    accumulate(&n->cotangents[VALUE], d, sign);
    mpfr_add(d->re, d->re, one, RN);
    mpcx_mul(x, c, d, t); /* -csc cot */
    accumulate(&n->cosecants[FIRST], x, 1);
    mpcx_sqr(y, c, t); /* -csc^2 */
    accumulate(&n->cotangents[FIRST], y, 1);
    mpcx_add(y, y, y);
    mpcx_mul(x, y, d, t); /* 2 csc^2 cot */
    accumulate(&n->cotangents[SECOND], x, -sign);
    mpfr_add(y->re, y->re, one, RN);
    mpcx_mul(x, y, c, t); /* csc (2 csc^2 - 1) */
    accumulate(&n->cosecants[SECOND], x, -sign);
}

static void sum_terms(modular *m) {
    modular_numbers *n = m->n;
    mpfr_ptr t = m->base.n->t, one = m->base.n->one;
    for (int k = 0; k < ORDERS; k++) {
        mpcx_set_d(&n->cosecants[k], 0);
        mpcx_set_d(&n->cotangents[k], 0);
    }
    if (!step_from_last(m, one, t)) {
        find_coordinate(m, t);
        exponentiate(n, one, t);
    }
    mpcx_set(&n->last_w, &n->w);
    mpcx_set(&n->last_e, &n->e[0]);
    add_term(n, &n->e[0], -1, one, t);
    if (m->touching) return;

    long size = mpcx_exponent(&n->e[0]), negligible = size - m->base.working;
    if (mp_exponent(n->nome) - size + 2 < negligible) return;
    mpcx_over(&n->e[1], one, &n->e[0], t);
    for (bool more = true; more;) {
        more = false;
        for (int side = 0; side < 2; side++) {
            mpcx_scale(&n->e[side], &n->e[side], n->nome);
            if (mpcx_exponent(&n->e[side]) < negligible) continue;
            mpcx_sqr(&n->square, &n->e[side], t);
            mpfr_sub(n->below.re, one, n->square.re, RN);
            mpfr_neg(n->below.im, n->square.im, RN);
            add_term(n, &n->e[side], side ? 1 : -1, one, t);
            more = true;
        }
    }
}

static void evaluate(mp_field *self) {
    modular *m = (modular *)self;
    modular_numbers *n = m->n;
    mp_field_numbers *f = self->n;
    mpfr_ptr t = f->t;
    if (m->touching &&
        mpcx_exponent(&f->w) < AT_CONTACT) { /* the point of contact moves with the cylinders */
        mpcx_set_d(&f->dW_dw, 0);
        mpfr_set_zero(f->height, 1);
        self->chain = 0;
        return;
    }
    int side = mpfr_sgn(f->w.im) > 0 ? -1 : 1; /* W is odd */
    mpfr_setsign(n->w.re, f->w.re, (mpfr_signbit(f->w.re) != 0) != (side < 0), RN);
    mpfr_setsign(n->w.im, f->w.im, true, RN);
    mpcx_sqr(&n->square, &n->w, t);
    mpfr_sub(n->square.re, n->square.re, n->s2, RN);
    mpcx_over(&n->du, n->factor, &n->square, t);
    mpfr_neg(n->du.re, n->du.re, RN);
    mpfr_neg(n->du.im, n->du.im, RN);
    sum_terms(m);

    mpcx *x = &n->spare[0], *y = &n->spare[1];
    mpfr_mul(t, n->through, n->u.re, RN);
    mpfr_sub(n->cotangents[VALUE].im, n->cotangents[VALUE].im, t, RN);
    mpcx_blend(x, &f->stream, &n->cosecants[VALUE], &n->cotangents[VALUE], t);
    mpfr_mul(f->height, x->re, n->factor, RN);
    if (side > 0) mpfr_neg(f->height, f->height, RN);

    mpfr_add(n->cotangents[FIRST].re, n->cotangents[FIRST].re, n->through, RN);
    mpcx_blend(x, &f->stream, &n->cosecants[FIRST], &n->cotangents[FIRST], t);
    mpcx_mul(&f->dW_dw, x, &n->du, t);
    mpcx_scale(&f->dW_dw, &f->dW_dw, n->factor);

    mpcx_blend(y, &f->stream, &n->cosecants[SECOND], &n->cotangents[SECOND], t);
    long exponent = mpcx_exponent(x);
    cplx first = mpcx_get_scaled(x, exponent, t), second = I * mpcx_get_scaled(y, exponent, t);
    self->log_derivative =
        side * mpcx_get(&n->du) * (second * inverse(first) + 2 * mpcx_get(&n->w) / mpfr_get_d(n->factor, RN));
}

mp_field *modular_field(const pair *p, const arrangement *a, mpfr_prec_t bits) {
    mpfr_prec_t working = bits + ARGUMENT_BITS;
    int degree = 0;
    for (double term = 0; term > (double)-working;) term += log2(MAX_CHAIN_STEP / ++degree);
    degree += degree / 2; /* atanh has no factorials, but its argument is smaller */
    modular *m =
        mp_field_new(sizeof *m, REALS_IN(modular_numbers) + 2 * (size_t)degree + 2, a, bits, working);
    if (!m) return NULL;
    m->base.evaluate = evaluate;
    modular_numbers *n = m->n = (modular_numbers *)m->base.own;
    m->degree = degree;
    m->exp_series = m->base.own + REALS_IN(modular_numbers);
    m->atanh_series = m->exp_series + degree + 1;
    for (long k = 0; k <= m->degree; k++) {
        mpfr_div_si(m->exp_series[k], k ? m->exp_series[k - 1] : m->base.n->one, k ? k : 1, RN);
        mpfr_div_si(m->atanh_series[k], m->base.n->one, 2 * k + 1, RN);
    }
    pair_set_exactly(p, &m->base, n->b, n->s);
    mpfr_const_pi(n->factor, RN);
    m->touching = p->b == 0;
    if (m->touching) return &m->base;
    mpfr_sqr(n->s2, n->s, RN);
    mpfr_div(n->rate, n->factor, n->b, RN);
    mpfr_pow_si(n->tau_scale, n->rate, -2, RN);
    mpfr_mul(n->nome, n->rate, n->factor, RN);
    mpfr_ui_div(n->through, 2, n->nome, RN);
    mpfr_neg(n->nome, n->nome, RN);
    mpfr_exp(n->nome, n->nome, RN);
    mpfr_mul(n->factor, n->rate, n->s, RN);
    return &m->base;
}
