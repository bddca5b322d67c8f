#include "flow/field.h"

#include <stdlib.h>

void *field_new(size_t size, const arrangement *a, mpfr_prec_t bits, mpfr_prec_t working) {
    field *f = calloc(1, size);
    if (!f) return NULL;
    f->bits = f->bits_met = bits;
    f->working = working;
    f->n = (field_numbers *)mp_reals(sizeof(field_numbers) / sizeof(mpfr_t), working);
    f->walls = mp_reals((size_t)a->count, working);
    if (!f->n || !f->walls) {
        field_free(f);
        return NULL;
    }
    mpfr_set_ui(f->n->one, 1, RN);
    mpcx_set_d(&f->n->centre, a->centre);
    mpcx_set_d(&f->n->turn, a->turn);
    mpcx_set_d(&f->n->stream, -conj(a->turn));
    return f;
}

void field_free(field *f) {
    if (!f) return;
    if (f->clear) f->clear(f);
    free(f->n);
    free(f->walls);
    free(f);
}

void field_place(field *f, double x, double y) {
    field_numbers *n = f->n;
    f->chain = 0;
    mpcx_set_d(&n->spare, CMPLX(x, y));
    mpcx_sub(&n->spare, &n->spare, &n->centre);
    mpcx_mul(&n->origin, &n->spare, &n->turn, n->t);
}

void field_move(field *f, cplx displacement) {
    mpcx_set_d(&f->n->spare, displacement);
    mpcx_add(&f->n->origin, &f->n->origin, &f->n->spare);
}

void field_aim(field *f, int anchor, double offset, int exponent) {
    mpfr_set_d(f->n->target, offset, RN);
    mpfr_mul_2si(f->n->target, f->n->target, exponent, RN);
    mpfr_add(f->n->target, f->n->target, f->walls[anchor], RN);
}

field_sample field_take(field *f, cplx displacement, double slack) {
    field_numbers *n = f->n;
    mpcx_set_d(&n->w, displacement);
    mpcx_add(&n->w, &n->w, &n->origin);
    f->w = mpcx_get(&n->w);
    f->height_slack = slack;
    f->rough_height = NAN;
    f->evaluate(f);

    long exponent = mpcx_exponent(&n->slope);
    if (exponent > -300) exponent = 0;
    field_sample sample = {.exponent = (int)exponent, .bend = f->bend};
    sample.slope = mpcx_get_scaled(&n->slope, exponent, n->t);
    if (isnan(f->rough_height)) {
        mpfr_sub(n->spare.re, n->height, n->target, RN);
        sample.miss = mp_get_scaled(n->spare.re, exponent, n->t);
    } else {
        sample.miss = f->rough_height - mp_get_double(n->target);
    }
    mpcx_sub(&n->spare, &n->slope, &n->stream);
    sample.lab = mpcx_get(&n->spare);
    return sample;
}
