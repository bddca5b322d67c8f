#include "streamline/flow/circles/laurent_field.h"

#include "streamline/flow/circles/wall_residual.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Terms below the field's last bit by this many more are left out, and those within DOUBLE_BITS of that are
 * summed in doubles. */
#define SPARE_BITS 10
#define DOUBLE_BITS 50

/* The scratch numbers. V and X are 1 / (w - centre) and the x of source.h. */
enum { V, X, SUM, SLOPE, SPARE, POTENTIAL, SCRATCH };

/* Sums the small terms in double precision, and returns how many are left for MPFR. sums[] gets the series
 * and its derivative in x from there on, and curvature[] the whole series' first derivative and half its
 * second. */
static int sum_small_terms(const laurent_field *f, int k, cplx x, cplx sums[2], cplx *curvature) {
    const source *p = &f->rough->sources[k];
    double fall = log2(norm(x)) / 2, floor = log2(norm(p->scale)) / 2 - (double)f->base.bits - SPARE_BITS;
    int n = p->terms;
    while (n > 1 && (double)mpcx_exponent(&f->series[k].value[n - 1]) + (n - 1) * fall < floor) n--;
    int head = n;
    if (floor > DBL_MIN_EXP + 100)
        while (head > 1 &&
               (double)mpcx_exponent(&f->series[k].value[head - 1]) + (head - 1) * fall < floor + DOUBLE_BITS)
            head--;
    cplx sum = 0, slope = 0, half_second = 0;
    for (sums[0] = sums[1] = 0; n >= 0; n--) {
        if (n == head) {
            sums[0] = sum;
            sums[1] = slope;
        }
        half_second = multiply(half_second, x) + slope;
        slope = multiply(slope, x) + sum;
        sum = multiply(sum, x) + (n ? p->value[n - 1] : 0);
    }
    curvature[0] = slope;
    curvature[1] = half_second;
    return head;
}

/* scratch[SUM] = sum value[n] x^(n+1), and scratch[SLOPE] its derivative in x. */
static void sum_series(laurent_field *f, int k, cplx *curvature) {
    mpcx *s = f->scratch;
    mpfr_ptr t = f->base.n->t;
    cplx sums[2];
    int head = sum_small_terms(f, k, mpcx_get(&s[X]), sums, curvature);
    mpcx_set_d(&s[SUM], sums[0]);
    mpcx_set_d(&s[SLOPE], sums[1]);
    for (int n = head; n >= 0; n--) {
        mpcx_mul(&s[SPARE], &s[SLOPE], &s[X], t);
        mpcx_add(&s[SLOPE], &s[SPARE], &s[SUM]);
        mpcx_mul(&s[SPARE], &s[SUM], &s[X], t);
        if (n)
            mpcx_add(&s[SUM], &s[SPARE], &f->series[k].value[n - 1]);
        else
            mpcx_set(&s[SUM], &s[SPARE]);
    }
}

static void evaluate(mp_field *self) {
    laurent_field *f = (laurent_field *)self;
    mp_field_numbers *n = self->n;
    mpcx *s = f->scratch;
    cplx second = 0, curvature[2];
    mpcx_mul(&s[POTENTIAL], &n->stream, &n->w, n->t);
    mpcx_set(&n->dW_dw, &n->stream);
    for (int k = 0; k < f->rough->source_count; k++) {
        const mp_series *p = &f->series[k];
        mpcx_sub(&s[SPARE], &n->w, &p->centre);
        mpcx_over(&s[V], n->one, &s[SPARE], n->t);
        mpcx_mul(&n->spare, &p->scale, &s[V], n->t);
        mpcx_add(&s[X], &n->spare, &p->shift);
        sum_series(f, k, curvature);
        mpcx_add(&s[POTENTIAL], &s[POTENTIAL], &s[SUM]);
        mpcx_mul(&s[X], &n->spare, &s[V], n->t); /* -dx/dw */
        mpcx_mul(&s[SPARE], &s[X], &s[SLOPE], n->t);
        mpcx_sub(&n->dW_dw, &n->dW_dw, &s[SPARE]);
        cplx rate = mpcx_get(&s[X]);
        second += 2 * rate * (curvature[1] * rate + curvature[0] * mpcx_get(&s[V]));
    }
    mpfr_sub(n->height, f->level, s[POTENTIAL].im, RN);
    self->log_derivative = second * inverse(mpcx_get(&n->dW_dw));
}

static void clear(mp_field *self) {
    laurent_field *f = (laurent_field *)self;
    double_field_free(f->rough);
    free(f->series);
    free(f->storage);
}

static void find_places(laurent_field *f) {
    const arrangement *a = f->shape;
    for (int k = 0; k < a->count; k++) {
        if (a->set_exactly)
            a->set_exactly(a, &f->base, k);
        else
            mp_field_place(&f->base, a->cylinders[k].x, a->cylinders[k].y);
        mpcx_set(&f->places[k], &f->base.n->origin);
    }
}

laurent_field *laurent_field_new(const arrangement *a, const double_field *q, mpfr_prec_t bits) {
    size_t terms = 0, count = (size_t)q->source_count;
    for (size_t k = 0; k < count; k++) terms += (size_t)q->sources[k].terms;
    mpfr_prec_t working = bits + SPARE_BITS + (mpfr_prec_t)log2(a->extent / a->smallest_radius);
    laurent_field *f = mp_field_new(sizeof *f, a, bits, working);
    if (!f) return NULL;
    f->base.evaluate = evaluate;
    f->base.clear = clear;
    f->shape = a;
    f->rough = double_field_new(a, FORM_SOURCES, q->source_count, terms);
    f->series = calloc(count + 1, sizeof *f->series);
    mpcx *next = f->storage = mp_complexes(terms + 3 * count + (size_t)a->count + SCRATCH + 1, working);
    if (!f->rough || !f->series || !next) {
        mp_field_free(&f->base);
        return NULL;
    }
    /* An MPFR number may be moved, since it only points to its digits. */
    memcpy(f->level, next++->re, sizeof f->level);
    f->scratch = next;
    f->places = next + SCRATCH;
    next += SCRATCH + a->count;
    cplx *rough = f->rough->storage;
    for (size_t k = 0; k < count; k++) {
        const source *p = &q->sources[k];
        f->rough->sources[k] = *p;
        f->rough->sources[k].value = rough;
        mp_series *m = &f->series[k];
        *m = (mp_series){next[0], next[1], next[2], next + 3};
        mpcx_set_d(&m->centre, p->centre);
        mpcx_set_d(&m->scale, p->scale);
        mpcx_set_d(&m->shift, p->shift);
        for (int n = 0; n < p->terms; n++) mpcx_set_d(&m->value[n], p->value[n]);
        next += 3 + p->terms;
        rough += p->terms;
    }
    find_places(f);
    f->base.facts = q->facts;
    return f;
}

/* The height at a point of wall k. */
static void sample_wall(laurent_field *f, int k, double angle) {
    mp_field_numbers *n = f->base.n;
    mpfr_set_d(n->t, angle, RN);
    mpfr_sin_cos(n->w.im, n->w.re, n->t, RN);
    mpfr_set_d(n->t, f->shape->cylinders[k].radius, RN);
    mpcx_scale(&n->w, &n->w, n->t);
    mpcx_add(&n->w, &n->w, &f->places[k]);
    evaluate(&f->base);
}

void laurent_field_finish(laurent_field *f) {
    mp_field *base = &f->base;
    int terms = 1;
    mpfr_set_zero(f->level, 1);
    for (int k = 0; k < f->rough->source_count; k++) {
        source *p = &f->rough->sources[k];
        for (int n = 0; n < p->terms; n++) p->value[n] = mpcx_get(&f->series[k].value[n]);
        if (p->terms > terms) terms = p->terms;
        if (p->shift == 0) continue;
        cplx unused[2];
        mpcx_set(&f->scratch[X], &f->series[k].shift);
        sum_series(f, k, unused);
        mpfr_add(f->level, f->level, f->scratch[SUM].im, RN);
    }
    long worst = mp_exponent(base->n->one) + (long)log2(f->shape->extent) - base->working;
    for (int k = 0; k < f->shape->count; k++) {
        double angles[MAX_WALL_SAMPLES];
        int count = wall_samples(f->shape, k, terms, angles);
        for (int i = 0; i < count; i++) {
            sample_wall(f, k, angles[i]);
            if (i == 0) mpfr_set(base->wall_heights[k], base->n->height, RN);
            mpfr_sub(base->n->t, base->n->height, base->wall_heights[k], RN);
            if (mp_exponent(base->n->t) > worst) worst = mp_exponent(base->n->t);
        }
    }
    base->facts.height_error = ldexp(1, (int)worst);
    /* A velocity errs by the slope of the residual. */
    double good = log2(f->shape->smallest_radius / terms) - (double)worst;
    if (good < (double)base->bits) base->bits_met = (mpfr_prec_t)good;
}

mp_field *laurent_field_from_doubles(const arrangement *a, const double_field *q, mpfr_prec_t bits) {
    laurent_field *f = laurent_field_new(a, q, bits);
    if (f) laurent_field_finish(f);
    return (mp_field *)f;
}
