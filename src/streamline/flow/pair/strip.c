/* The field of a close pair in double precision: the series of modular.c, as the `strip` of double_field.h.
 *
 * Far away that series is the stream and a small remainder, which would cancel. There the remainder is a
 * polynomial instead, W_lab = w y N(y) with y = 1 / (w^2 - 1), whose coefficients are the Fourier
 * coefficients of the series on a circle of y. */
#include "streamline/flow/pair/fields.h"

/* The images lie at |y| >= 1. So the samples' aliasing is SAMPLED_Y^SAMPLES, and beyond REACH, where |y| <
 * 1/35, the terms that are left out are 35^-DEGREE. */
#define REACH 6
#define SAMPLED_Y (1.0 / 12)
#define SAMPLES 16
#define DEGREE 10
/* A stage of a step may be this many times as far from the bisector as the wall is. */
#define BEYOND_WALL 1.15

static cplx lab_potential(const strip *gap, cplx stream, cplx w) {
    cplx u = gap->s > 0 ? gap->pi_over_b * catanh(gap->s / w) : PI / w;
    cplx cosecants = 1 / csin(u), cotangents = ccos(u) * cosecants + gap->through * u;
    if (gap->nome > 0) { /* k = 1 and -1, to the first order in the nome for csc and the second for cot */
        cosecants += 4 * gap->nome * csin(u);
        cotangents += 4 * gap->nome * gap->nome * csin(2 * u);
    }
    return gap->factor * (creal(stream) * cosecants + I * cimag(stream) * cotangents) - stream * w;
}

static void fit_far_field(double_field *field) {
    cplx roots[SAMPLES];
    for (int j = 0; j < SAMPLES; j++) roots[j] = cexp(2 * PI * I * j / SAMPLES);
    field->s2 = 1;
    field->d = field->storage;
    field->n = field->d + 3;
    field->m = field->n + DEGREE + 1;
    field->degree_d = 2;
    field->degree_n = DEGREE;
    field->degree_m = DEGREE + 2;
    field->d[0] = 1;
    for (int j = 0; j < SAMPLES; j++) {
        cplx y = SAMPLED_Y * roots[j], w = csqrt(1 + inverse(y));
        cplx term = lab_potential(&field->strip, field->stream, w) * inverse(w * y) / SAMPLES;
        for (int k = 0; k <= DEGREE; k++, term = multiply(term, conj(roots[j])) / SAMPLED_Y)
            field->n[k] += term;
    }
    /* w dy/dw = -2y (1 + y), so M = N - 2 (1 + y) (yN)'. */
    for (int k = 0; k <= DEGREE; k++) {
        field->m[k] -= (2 * k + 1) * field->n[k];
        field->m[k + 1] -= (2 * k + 2) * field->n[k];
    }
}

double_field *strip_field(const pair *p, const arrangement *a) {
    double_field *field = double_field_new(a, FORM_RATIONAL, 0, 2 * DEGREE + 7);
    if (!field) return NULL;
    field->strip = (strip){.factor = PI, .period = INFINITY, .reach = REACH};
    if (p->b > 0) {
        double period = PI * PI / p->b;
        field->strip = (strip){.s = p->s,
                               .factor = PI * p->s / p->b,
                               .pi_over_b = PI / p->b,
                               .period = period,
                               .through = 2 / period,
                               .nome = exp(-period),
                               .atanh_terms = 1 + (int)(log(1e-16) / (2 * log(tanh(BEYOND_WALL * p->b)))),
                               .reach = REACH};
    }
    fit_far_field(field);
    return field;
}
