/* Numbers in vector lanes, and the quick field evaluated on them. For kernel.c alone. */
#ifndef DRIFT_PATH_LANES_H
#define DRIFT_PATH_LANES_H

#include "flow/quick.h"

#include <stdint.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define WIDTH 8
#define FUSED(operation) _mm512_##operation##_pd
#elif defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
#define WIDTH 4
#define FUSED(operation) _mm256_##operation##_pd
#else
#define WIDTH 2
#endif

/* Vectors are worked on this many at a time, since each alone would wait for its own results. */
#define GROUPS 3
#define EACH(j, n) \
    _Pragma("GCC unroll 4") for (int j = 0; j < (n); j++) /* NOLINT(bugprone-macro-parentheses) */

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

/* c + a b and c - a b. The compiler may fuse nothing else, so the bits do not depend on its choices. */
INLINE vec plus(vec c, vec a, vec b) {
#ifdef FUSED
    return FUSED(fmadd)(a, b, c);
#else
    return c + a * b;
#endif
}

INLINE vec minus(vec c, vec a, vec b) {
#ifdef FUSED
    return FUSED(fnmadd)(a, b, c);
#else
    return c - a * b;
#endif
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

INLINE cvec spread(cplx a) {
    return (cvec){splat(creal(a)), splat(cimag(a))};
}

INLINE vec vnorm(cvec a) {
    return plus(a.re * a.re, a.im, a.im);
}

INLINE cvec product(cvec a, cvec b) {
    return (cvec){minus(a.re * b.re, a.im, b.im), plus(a.re * b.im, a.im, b.re)};
}

INLINE cvec plus_product(cvec c, cvec a, cvec b) {
    return (cvec){minus(plus(c.re, a.re, b.re), a.im, b.im), plus(plus(c.im, a.re, b.im), a.im, b.re)};
}

INLINE cvec over(double top, cvec a) {
    vec factor = top / vnorm(a);
    return (cvec){a.re * factor, -a.im * factor};
}

/* A polynomial at y by division by (Y - y)(Y - conj y): two real operations for each real coefficient. Its
 * degree must be even. */
INLINE void polynomial(const cplx *c, int degree, bool real, int n, const cvec *y, cvec *result) {
    cvec even[GROUPS], odd[GROUPS];
    vec trace[GROUPS], size[GROUPS];
    EACH(j, n) {
        trace[j] = y[j].re + y[j].re;
        size[j] = vnorm(y[j]);
        even[j] = spread(c[degree]);
        odd[j] = spread(c[degree - 1]);
        odd[j] = (cvec){plus(odd[j].re, trace[j], even[j].re), plus(odd[j].im, trace[j], even[j].im)};
    }
    for (int k = degree - 2; k > 0; k -= 2) {
        cvec high = spread(c[k]), low = spread(c[k - 1]);
        EACH(j, n) {
            even[j].re = plus(minus(high.re, size[j], even[j].re), trace[j], odd[j].re);
            odd[j].re = plus(minus(low.re, size[j], odd[j].re), trace[j], even[j].re);
            if (real) continue;
            even[j].im = plus(minus(high.im, size[j], even[j].im), trace[j], odd[j].im);
            odd[j].im = plus(minus(low.im, size[j], odd[j].im), trace[j], even[j].im);
        }
    }
    EACH(j, n) {
        cvec constant = spread(c[0]);
        constant = (cvec){minus(constant.re, size[j], even[j].re), minus(constant.im, size[j], even[j].im)};
        result[j] = real ? (cvec){plus(constant.re, odd[j].re, y[j].re), odd[j].re * y[j].im}
                         : plus_product(constant, odd[j], y[j]);
    }
}

/* Each of these sets dW_lab/dw, and W_lab if there is somewhere to put it. */
INLINE void rational_lanes(const quick *q, int n, const cvec *w, cvec *lab, cvec *potential) {
    cvec y[GROUPS], top[GROUPS], below[GROUPS];
    EACH(j, n)
    y[j] = over(
        q->s2, (cvec){minus(plus(splat(-q->s2), w[j].re, w[j].re), w[j].im, w[j].im), 2 * w[j].re * w[j].im});
    polynomial(q->d, q->degree_d, true, n, y, below);
    EACH(j, n) below[j] = over(1, below[j]);
    polynomial(q->m, q->degree_m, false, n, y, top);
    EACH(j, n) lab[j] = product(product(product(y[j], below[j]), below[j]), top[j]);
    if (!potential) return;
    polynomial(q->n, q->degree_n, false, n, y, top);
    EACH(j, n) potential[j] = product(product(product(y[j], below[j]), w[j]), top[j]);
}

/* total += factor times the polynomial at x. */
INLINE void add_series(const cplx *c, int terms, int n, const cvec *x, const cvec *factor, cvec *total) {
    cvec sum[GROUPS];
    EACH(j, n) sum[j] = spread(c[terms - 1]);
    for (int k = terms - 2; k >= 0; k--) {
        EACH(j, n) sum[j] = plus_product(spread(c[k]), x[j], sum[j]);
    }
    EACH(j, n) total[j] = plus_product(total[j], sum[j], factor[j]);
}

INLINE void pole_lanes(const quick *q, int n, const cvec *w, cvec *lab, cvec *potential) {
    EACH(j, n) {
        lab[j] = spread(0);
        if (potential) potential[j] = spread(CMPLX(0, -q->level));
    }
    for (const pole *p = q->poles; p < q->poles + q->pole_count; p++) {
        cvec x[GROUPS], square[GROUPS];
        EACH(j, n) {
            cvec v = over(1, (cvec){w[j].re - creal(p->at), w[j].im - cimag(p->at)});
            x[j] = plus_product(spread(p->shift), v, spread(p->scale));
            square[j] = product(v, v);
        }
        add_series(p->slope, p->terms, n, x, square, lab);
        if (potential) add_series(p->value, p->terms, n, x, x, potential);
    }
}

/* dW_lab/dw at n vectors of points, and W, up to a real constant, if there is somewhere to put it. */
INLINE void field_lanes(const quick *q, quick_kind kind, int n, const cvec *w, cvec *lab, cvec *potential) {
    if (kind == QUICK_RATIONAL)
        rational_lanes(q, n, w, lab, potential);
    else
        pole_lanes(q, n, w, lab, potential);
    if (!potential) return;
    EACH(j, n) potential[j] = plus_product(potential[j], spread(q->stream), w[j]);
}

#endif
