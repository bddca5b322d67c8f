#include "streamline/flow/field/wrapped_field.h"

#include <float.h>

/* A function's W'' is a central difference over this part of the local length, where rounding and curvature
 * balance. */
#define DIFFERENCE_STEP 1e-5

typedef struct {
    mp_field base;
    const double_field *doubles;
    const arrangement *shape;
} wrapper;

/* Each of these two sets W_lab and its first two derivatives. */
static void call_function(const wrapper *f, cplx found[3]) {
    cplx at = f->base.w;
    double h = DIFFERENCE_STEP * fmax(f->shape->smallest_radius, cabs(at) - f->shape->extent);
    cplx w[3] = {at, at + h, at - h}, velocity[3], potential[3];
    f->doubles->function(f->doubles->data, 3, w, velocity, potential);
    found[0] = potential[0];
    found[1] = velocity[0];
    found[2] = (velocity[1] - velocity[2]) / (2 * h);
}

static void sum_sources(const wrapper *f, cplx found[3]) {
    mp_field_numbers *n = f->base.n;
    mpcx_set_d(&n->spare, f->base.w);
    mpcx_sub(&n->spare, &n->w, &n->spare);
    cplx rest = mpcx_get(&n->spare); /* which counts beside a corner */
    found[0] = -f->doubles->constant;
    found[1] = found[2] = 0;
    for (int k = 0; k < f->doubles->source_count; k++)
        source_add_derivatives(&f->doubles->sources[k], f->base.w, rest, found);
}

static void evaluate(mp_field *self) {
    const wrapper *f = (const wrapper *)self;
    mp_field_numbers *n = self->n;
    cplx found[3];
    if (f->doubles->form == FORM_TILES)
        tiling_evaluate(&f->doubles->tiling, self->w, found);
    else
        (f->doubles->form == FORM_SOURCES ? sum_sources : call_function)(f, found);
    mpcx_set_d(&n->spare, found[1]);
    mpcx_add(&n->dW_dw, &n->spare, &n->stream);
    mpcx_mul(&n->spare, &n->stream, &n->w, n->t);
    mpfr_d_sub(n->height, -cimag(found[0]), n->spare.im, RN);
    self->log_derivative = found[2] * inverse(mpcx_get(&n->dW_dw));
}

static double velocity_error(const mp_field *self) {
    const wrapper *f = (const wrapper *)self;
    return f->doubles->form == FORM_FUNCTION ? 0 : double_field_velocity_error(f->doubles, f->shape, self->w);
}

mp_field *wrapped_field(const arrangement *a, const double_field *doubles, mpfr_prec_t bits) {
    wrapper *f = mp_field_new(sizeof *f, a, bits, bits);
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
