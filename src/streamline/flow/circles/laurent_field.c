#include "streamline/flow/circles/laurent_field.h"

#include "base/parallel.h"
#include "job/runner.h"
#include "streamline/flow/circles/wall_residual.h"

#include <float.h>
#include <stdlib.h>

/* Terms below the field's last bit by this many more are left out, and those within DOUBLE_BITS of that are
 * summed in doubles. */
#define SPARE_BITS 10
#define DOUBLE_BITS 50

/* The scratch numbers. V and X are 1 / (w - centre) and the x of source.h. LEVEL is the series' sum at
 * infinity, and ZERO stays 0. */
enum { V, X, SUM, SLOPE, SPARE, POTENTIAL, LEVEL, ZERO, SCRATCH };

/* How many of the series' first `terms` are left without the last ones that are below 2^floor, where |x| =
 * 2^fall. */
static int terms_above(const mp_series *p, int terms, double fall, double floor) {
    while (terms > 1 && (double)mpcx_exponent(&p->value[terms - 1]) + (terms - 1) * fall < floor) terms--;
    return terms;
}

/* scratch[SUM] = sum value[n] x^(n+1), and scratch[SLOPE] its derivative in x. The small terms are summed in
 * doubles. The result is the whole series in doubles. */
static horner_sum sum_series(laurent_field *f, const mp_series *p) {
    mpcx *s = f->scratch;
    mpfr_ptr t = f->base.n->t;
    cplx x = mpcx_get(&s[X]);
    double fall = log2(norm(x)) / 2, floor = p->log_scale - (double)f->base.bits - SPARE_BITS;
    int terms = terms_above(p, p->terms, fall, floor);
    int head = floor > DBL_MIN_EXP + 100 ? terms_above(p, terms, fall, floor + DOUBLE_BITS) : terms;
    horner_sum rough = {0};
    for (int n = terms; n > head; n--) horner_step(&rough, x, p->rough[n - 1]);
    mpcx_set_d(&s[SUM], rough.value);
    mpcx_set_d(&s[SLOPE], rough.slope);
    for (int n = head; n >= 0; n--) {
        horner_step(&rough, x, n ? p->rough[n - 1] : 0);
        mpcx_mul(&s[SPARE], &s[SLOPE], &s[X], t);
        mpcx_add(&s[SLOPE], &s[SPARE], &s[SUM]);
        mpcx_mul(&s[SPARE], &s[SUM], &s[X], t);
        mpcx_add(&s[SUM], &s[SPARE], n ? &p->value[n - 1] : &s[ZERO]);
    }
    return rough;
}

static void evaluate(mp_field *self) {
    laurent_field *f = (laurent_field *)self;
    mp_field_numbers *n = self->n;
    mpcx *s = f->scratch;
    cplx second = 0;
    mpcx_mul(&s[POTENTIAL], &n->stream, &n->w, n->t);
    mpcx_set(&n->dW_dw, &n->stream);
    for (const mp_series *p = f->series; p < f->series + f->count; p++) {
        mpcx_sub(&s[SPARE], &n->w, &p->centre);
        mpcx_over(&s[V], n->one, &s[SPARE], n->t);
        mpcx_mul(&n->spare, &p->scale, &s[V], n->t);
        mpcx_add(&s[X], &n->spare, &p->shift);
        horner_sum rough = sum_series(f, p);
        mpcx_add(&s[POTENTIAL], &s[POTENTIAL], &s[SUM]);
        mpcx_mul(&s[X], &n->spare, &s[V], n->t); /* -dx/dw */
        mpcx_mul(&s[SPARE], &s[X], &s[SLOPE], n->t);
        mpcx_sub(&n->dW_dw, &n->dW_dw, &s[SPARE]);
        cplx rate = mpcx_get(&s[X]);
        second += 2 * rate * (rough.half_second * rate + rough.slope * mpcx_get(&s[V]));
    }
    mpfr_sub(n->height, s[LEVEL].im, s[POTENTIAL].im, RN);
    self->log_derivative = second * inverse(mpcx_get(&n->dW_dw));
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

static mp_field *copy(const mp_field *self);

/* With space for `count` series of `terms` in all, which lay_out then shares among them. */
static laurent_field *allocate(const arrangement *a, size_t count, size_t terms, mpfr_prec_t bits) {
    mpfr_prec_t working = bits + SPARE_BITS + (mpfr_prec_t)log2(a->extent / a->smallest_radius);
    laurent_field *f = mp_field_new(sizeof *f + count * sizeof *f->series + terms * sizeof(cplx),
                                    2 * (SCRATCH + (size_t)a->count + 3 * count + terms), a, bits, working);
    if (!f) return NULL;
    f->base.evaluate = evaluate;
    f->base.copy = copy;
    f->shape = a;
    f->count = (int)count;
    f->scratch = (mpcx *)f->base.own;
    f->places = f->scratch + SCRATCH;
    return f;
}

/* Series k comes after the others. */
static mp_series *lay_out(laurent_field *f, int k, int terms, double log_scale) {
    mp_series *m = &f->series[k];
    mpcx *next = k ? m[-1].value + m[-1].terms : f->places + f->shape->count;
    cplx *rough = k ? m[-1].rough + m[-1].terms : (cplx *)(f->series + f->count);
    /* An MPFR number may be moved, since it only points to its digits. */
    *m = (mp_series){next[0], next[1], next[2], next + 3, rough, terms, log_scale};
    return m;
}

/* All that evaluating it needs. */
static laurent_field *copy_series(const laurent_field *from) {
    size_t terms = 0;
    for (int k = 0; k < from->count; k++) terms += (size_t)from->series[k].terms;
    laurent_field *f = allocate(from->shape, (size_t)from->count, terms, from->base.bits);
    if (!f) return NULL;
    for (int k = 0; k < from->count; k++) {
        const mp_series *p = &from->series[k];
        mp_series *m = lay_out(f, k, p->terms, p->log_scale);
        mpcx_set(&m->centre, &p->centre);
        mpcx_set(&m->scale, &p->scale);
        mpcx_set(&m->shift, &p->shift);
        for (int n = 0; n < p->terms; n++) {
            mpcx_set(&m->value[n], &p->value[n]);
            m->rough[n] = p->rough[n];
        }
    }
    find_places(f);
    mpcx_set(&f->scratch[LEVEL], &from->scratch[LEVEL]);
    return f;
}

static mp_field *copy(const mp_field *self) {
    laurent_field *f = copy_series((const laurent_field *)self);
    if (!f) return NULL;
    for (int k = 0; k < f->shape->count; k++) mpfr_set(f->base.wall_heights[k], self->wall_heights[k], RN);
    f->base.facts = self->facts;
    f->base.bits_met = self->bits_met;
    return &f->base;
}

laurent_field *laurent_field_new(const arrangement *a, const double_field *q, mpfr_prec_t bits) {
    size_t terms = 0;
    for (int k = 0; k < q->source_count; k++) terms += (size_t)q->sources[k].terms;
    laurent_field *f = allocate(a, (size_t)q->source_count, terms, bits);
    if (!f) return NULL;
    for (int k = 0; k < q->source_count; k++) {
        const source *p = &q->sources[k];
        mp_series *m = lay_out(f, k, p->terms, log2(norm(p->scale)) / 2);
        mpcx_set_d(&m->centre, p->centre);
        mpcx_set_d(&m->scale, p->scale);
        mpcx_set_d(&m->shift, p->shift);
        for (int n = 0; n < p->terms; n++) mpcx_set_d(&m->value[n], p->value[n]);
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

typedef struct {
    laurent_field *field;
    int terms;   /* of its longest series */
    long *worst; /* the exponent of the largest residual on each wall */
} wall_check;

/* A copy has scratch numbers of its own. */
static drift_code check_walls(void *data, const work_piece *piece, drift_error *error) {
    const wall_check *check = data;
    laurent_field *f = copy_series(check->field);
    if (!f) return NO_MEMORY(error);
    mp_field_numbers *n = f->base.n;
    for (int k = (int)piece->first; k < (int)piece->end; k++) {
        mpfr_ptr height = check->field->base.wall_heights[k];
        double angles[MAX_WALL_SAMPLES];
        int count = wall_samples(f->shape, k, check->terms, angles);
        for (int i = 0; i < count; i++) {
            sample_wall(f, k, angles[i]);
            if (i == 0) mpfr_set(height, n->height, RN);
            mpfr_sub(n->t, n->height, height, RN);
            if (i == 0 || mp_exponent(n->t) > check->worst[k]) check->worst[k] = mp_exponent(n->t);
        }
    }
    mp_field_free(&f->base);
    job_leave_thread();
    return DRIFT_OK;
}

drift_code laurent_field_finish(laurent_field *f, const watch *w, drift_error *error) {
    const size_t walls_at_once = 4; /* which take far longer than the copy */
    mp_field *base = &f->base;
    int terms = 1;
    for (const mp_series *p = f->series; p < f->series + f->count; p++) {
        for (int n = 0; n < p->terms; n++) p->rough[n] = mpcx_get(&p->value[n]);
        if (p->terms > terms) terms = p->terms;
        if (mpcx_get(&p->shift) == 0) continue;
        mpcx_set(&f->scratch[X], &p->shift);
        sum_series(f, p);
        mpcx_add(&f->scratch[LEVEL], &f->scratch[LEVEL], &f->scratch[SUM]);
    }
    long worst = mp_exponent(base->n->one) + (long)log2(f->shape->extent) - base->working;
    size_t count = (size_t)f->shape->count;
    wall_check check = {f, terms, calloc(count, sizeof(long))};
    drift_code code =
        check.worst ? parallel_for(w, count, walls_at_once, check_walls, &check, error) : NO_MEMORY(error);
    for (size_t k = 0; k < count && !code; k++) worst = check.worst[k] > worst ? check.worst[k] : worst;
    free(check.worst);
    base->facts.height_error = ldexp(1, (int)worst);
    /* A velocity errs by the slope of the residual. */
    double good = log2(f->shape->smallest_radius / terms) - (double)worst;
    if (good < (double)base->bits) base->bits_met = (mpfr_prec_t)good;
    return code;
}
