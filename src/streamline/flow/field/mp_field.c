#include "streamline/flow/field/mp_field.h"

#include <stdlib.h>

/* A sample keeps its own exponent below this power of two, so that its square stays in a double's range. */
#define SMALLEST_PLAIN_EXPONENT (-300)
/* Far away, rounding towards zero leaves W' short of the stream by a few units in the last place. So a
 * laboratory velocity that reaches only this many of the last bits is taken as 0, and a path can end. */
#define BIASED_BITS 5

void *mp_field_new(size_t size, size_t own_count, const arrangement *a, mpfr_prec_t bits,
                   mpfr_prec_t working) {
    mp_field *f = calloc(1, size);
    mpfr_t *numbers = mp_reals(REALS_IN(mp_field_numbers) + (size_t)a->count + own_count, working);
    if (!f || !numbers) {
        free(f);
        free(numbers);
        return NULL;
    }
    *f = (mp_field){.bits = bits, .bits_met = bits, .working = working, .n = (mp_field_numbers *)numbers};
    f->wall_heights = numbers + REALS_IN(mp_field_numbers);
    f->own = f->wall_heights + a->count;
    mpfr_set_ui(f->n->one, 1, RN);
    mpcx_set_d(&f->n->centre, a->centre);
    mpcx_set_d(&f->n->turn, a->turn);
    mpcx_set_d(&f->n->stream, -conj(a->turn));
    return f;
}

void mp_field_free(mp_field *f) {
    if (!f) return;
    if (f->clear) f->clear(f);
    free(f->n);
    free(f);
}

void mp_field_place(mp_field *f, double x, double y) {
    mp_field_numbers *n = f->n;
    f->chain = 0;
    mpcx_set_d(&n->spare, CMPLX(x, y));
    mpcx_sub(&n->spare, &n->spare, &n->centre);
    mpcx_mul(&n->origin, &n->spare, &n->turn, n->t);
}

void mp_field_move(mp_field *f, cplx displacement) {
    mpcx_set_d(&f->n->spare, displacement);
    mpcx_add(&f->n->origin, &f->n->origin, &f->n->spare);
}

void mp_field_set_target(mp_field *f, int body, double offset, int exponent) {
    mpfr_set_d(f->n->target, offset, RN);
    mpfr_mul_2si(f->n->target, f->n->target, exponent, RN);
    mpfr_add(f->n->target, f->n->target, f->wall_heights[body], RN);
}

field_sample mp_field_sample(mp_field *f, cplx displacement, double slack) {
    mp_field_numbers *n = f->n;
    mpcx_set_d(&n->w, displacement);
    mpcx_add(&n->w, &n->w, &n->origin);
    f->w = mpcx_get(&n->w);
    f->height_slack = slack;
    f->rough_height = NAN;
    f->evaluate(f);

    long exponent = mpcx_exponent(&n->dW_dw);
    if (exponent > SMALLEST_PLAIN_EXPONENT) exponent = 0;
    field_sample sample = {.exponent = (int)exponent, .log_derivative = f->log_derivative};
    sample.dW_dw = mpcx_get_scaled(&n->dW_dw, exponent, n->t);
    if (isnan(f->rough_height)) {
        mpfr_sub(n->spare.re, n->height, n->target, RN);
        sample.height_residual = mp_get_scaled(n->spare.re, exponent, n->t);
    } else {
        sample.height_residual = f->rough_height - mp_get_double(n->target);
    }
    mpcx_sub(&n->spare, &n->dW_dw, &n->stream);
    sample.lab_velocity = mpcx_exponent(&n->spare) > BIASED_BITS - f->working ? mpcx_get(&n->spare) : 0;
    return sample;
}
