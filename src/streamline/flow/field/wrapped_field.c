#include "streamline/flow/field/wrapped_field.h"

#include <float.h>

typedef struct {
    mp_field base;
    const double_field *doubles;
    const arrangement *shape;
} wrapper;

static void evaluate(mp_field *self) {
    const wrapper *f = (const wrapper *)self;
    mp_field_numbers *n = self->n;
    mpcx_set_d(&n->spare, self->w);
    mpcx_sub(&n->spare, &n->w, &n->spare); /* what rounding has cut from w, which counts beside a corner */
    cplx found[3];
    double_field_derivatives(f->doubles, f->shape, (frame_point){self->w, mpcx_get(&n->spare)}, found);
    mpcx_set_d(&n->spare, found[1]);
    mpcx_add(&n->dW_dw, &n->spare, &n->stream);
    mpcx_mul(&n->spare, &n->stream, &n->w, n->t);
    mpfr_d_sub(n->height, -cimag(found[0]), n->spare.im, RN);
    self->log_derivative = found[2] * inverse(mpcx_get(&n->dW_dw));
}

static double velocity_error(const mp_field *self) {
    const wrapper *f = (const wrapper *)self;
    return double_field_velocity_error(f->doubles, f->shape, self->w);
}

mp_field *wrapped_field(const arrangement *a, const double_field *doubles, mpfr_prec_t bits) {
    wrapper *f = mp_field_new(sizeof *f, 0, a, bits, bits);
    if (!f) return NULL;
    f->base.evaluate = evaluate;
    f->base.velocity_error = velocity_error;
    f->doubles = doubles;
    f->shape = a;
    for (int k = 0; k < a->count; k++) mp_set_double(f->base.wall_heights[k], doubles->wall_heights[k]);
    f->base.facts = doubles->facts;
    f->base.facts.height_error += DBL_EPSILON * a->extent;
    f->base.bits_met = (mpfr_prec_t)log2(a->smallest_radius / f->base.facts.height_error) - 2;
    return &f->base;
}
