#include "flow/field/function_field.h"

#include <float.h>

/* W'' is a central difference over this part of the local length, where rounding and curvature balance. */
#define DIFFERENCE_STEP 1e-5

typedef struct {
    mp_field base;
    const double_field *source;
    const arrangement *shape;
} wrapper;

static void evaluate(mp_field *self) {
    const wrapper *f = (const wrapper *)self;
    const double_field *source = f->source;
    mp_field_numbers *n = self->n;
    double h = DIFFERENCE_STEP * fmax(f->shape->smallest_radius, cabs(self->w) - f->shape->extent);
    cplx w[3] = {self->w, self->w + h, self->w - h}, velocity[3], potential[3];
    source->function(source->data, 3, w, velocity, potential);
    mpcx_set_d(&n->spare, velocity[0]);
    mpcx_add(&n->dW_dw, &n->spare, &n->stream);
    mpcx_mul(&n->spare, &n->stream, &n->w, n->t);
    mpfr_d_sub(n->height, -cimag(potential[0]), n->spare.im, RN);
    self->log_derivative = (velocity[1] - velocity[2]) / (2 * h) * inverse(mpcx_get(&n->dW_dw));
}

mp_field *function_field(const arrangement *a, const double_field *source, mpfr_prec_t bits) {
    wrapper *f = mp_field_new(sizeof *f, a, bits, bits);
    if (!f) return NULL;
    f->base.evaluate = evaluate;
    f->source = source;
    f->shape = a;
    for (int k = 0; k < a->count; k++) mp_set_double(f->base.wall_heights[k], source->wall_heights[k]);
    f->base.facts = source->facts;
    f->base.facts.height_error += DBL_EPSILON * a->extent;
    f->base.bits_met = (mpfr_prec_t)log2(a->smallest_radius / f->base.facts.height_error) - 2;
    return &f->base;
}
