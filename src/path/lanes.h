/* Numbers in vector lanes, and the quick field evaluated on them. For kernel.c alone. */
#ifndef DRIFT_PATH_LANES_H
#define DRIFT_PATH_LANES_H

#include "flow/quick.h"

#include <stdint.h>

#if defined(__AVX512F__)
#define WIDTH 8
#elif defined(__AVX__)
#define WIDTH 4
#else
#define WIDTH 2
#endif

#define INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(WIDTH * sizeof(double))));
typedef int64_t mask __attribute__((vector_size(WIDTH * sizeof(double))));
typedef uint64_t pattern __attribute__((vector_size(WIDTH * sizeof(double))));

typedef struct {
    vec re, im;
} cvec;

INLINE vec splat(double x) {
    return x - (vec){0};
}

INLINE vec pick(mask which, vec yes, vec no) {
    return (vec)((which & (mask)yes) | (~which & (mask)no));
}

/* Both give b if a is NaN. */
INLINE vec least(vec a, vec b) {
    return pick((mask)(a < b), a, b);
}

INLINE vec most(vec a, vec b) {
    return pick((mask)(a > b), a, b);
}

INLINE vec absolute(vec a) {
    return (vec)((mask)a & INT64_MAX);
}

/* A square root taken `halvings` times, within 6%, with the bits of a standing for its logarithm. That is
 * enough to size a step or an error. */
INLINE vec rough_root(vec a, int halvings) {
    const uint64_t one = UINT64_C(1023) << 52;
    return (vec)(((pattern)a >> halvings) + (one - (one >> halvings)));
}

INLINE bool any(mask m) {
    int64_t all = 0;
    for (int i = 0; i < WIDTH; i++) all |= m[i];
    return all != 0;
}

INLINE vec vnorm(cvec a) {
    return a.re * a.re + a.im * a.im;
}

INLINE cvec product(cvec a, cvec b) {
    return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE cvec over(double top, cvec a) {
    vec factor = top / vnorm(a);
    return (cvec){a.re * factor, -a.im * factor};
}

/* A polynomial at y by division by (Y - y)(Y - conj y): two real operations for each real coefficient. */
INLINE cvec polynomial(const cplx *c, int degree, bool real, cvec y, vec trace, vec size) {
    cvec last = {splat(creal(c[degree])), splat(cimag(c[degree]))}, second = {{0}, {0}};
    for (int k = degree - 1; k > 0; k--) {
        cvec next = {(creal(c[k]) - size * second.re) + trace * last.re, {0}};
        if (!real) next.im = (cimag(c[k]) - size * second.im) + trace * last.im;
        second = last;
        last = next;
    }
    vec constant = creal(c[0]) - size * second.re;
    if (real) return (cvec){constant + last.re * y.re, last.re * y.im};
    return (cvec){(constant + last.re * y.re) - last.im * y.im,
                  ((cimag(c[0]) - size * second.im) + last.re * y.im) + last.im * y.re};
}

/* Each of these returns dW_lab/dw, and sets W_lab if there is somewhere to put it. */
INLINE cvec rational_lanes(const quick *q, cvec w, cvec *potential) {
    cvec y = over(q->s2, (cvec){(w.re * w.re - q->s2) - w.im * w.im, 2 * w.re * w.im});
    vec trace = y.re + y.re, size = vnorm(y);
    cvec below = over(1, polynomial(q->d, q->degree_d, true, y, trace, size)), shared = product(y, below);
    if (potential)
        *potential = product(product(w, shared), polynomial(q->n, q->degree_n, false, y, trace, size));
    return product(product(shared, below), polynomial(q->m, q->degree_m, false, y, trace, size));
}

INLINE cvec horner(const cplx *c, int terms, cvec x) {
    cvec sum = {splat(creal(c[terms - 1])), splat(cimag(c[terms - 1]))};
    for (int n = terms - 2; n >= 0; n--)
        sum = (cvec){(creal(c[n]) + sum.re * x.re) - sum.im * x.im,
                     (cimag(c[n]) + sum.re * x.im) + sum.im * x.re};
    return sum;
}

INLINE cvec pole_lanes(const quick *q, cvec w, cvec *potential) {
    cvec lab = {{0}, {0}}, sum = {{0}, splat(-q->level)};
    for (const pole *p = q->poles; p < q->poles + q->pole_count; p++) {
        cvec v = over(1, (cvec){w.re - creal(p->at), w.im - cimag(p->at)});
        cvec x = {(creal(p->shift) + v.re * creal(p->scale)) - v.im * cimag(p->scale),
                  (cimag(p->shift) + v.im * creal(p->scale)) + v.re * cimag(p->scale)};
        cvec term = product(product(v, v), horner(p->slope, p->terms, x));
        lab = (cvec){lab.re + term.re, lab.im + term.im};
        if (!potential) continue;
        term = product(x, horner(p->value, p->terms, x));
        sum = (cvec){sum.re + term.re, sum.im + term.im};
    }
    if (potential) *potential = sum;
    return lab;
}

/* dW_lab/dw, and the height if there is somewhere to put it. */
INLINE cvec field_lanes(const quick *q, quick_kind kind, cvec w, vec *height) {
    cvec potential, *wanted = height ? &potential : NULL;
    cvec lab = kind == QUICK_RATIONAL ? rational_lanes(q, w, wanted) : pole_lanes(q, w, wanted);
    if (height) *height = -(creal(q->stream) * w.im + cimag(q->stream) * w.re + potential.im);
    return lab;
}

#endif
