/* Arithmetic on vectors of WIDTH numbers, one for each particle. For the kernels alone. */
#ifndef DRIFT_PATH_LANES_H
#define DRIFT_PATH_LANES_H

#include "base/base.h"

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

/* The same number in every lane. */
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

/* As splat. */
INLINE cvec spread(cplx a) {
    return (cvec){splat(creal(a)), splat(cimag(a))};
}

/* |a|^2 */
INLINE vec vnorm(cvec a) {
    return plus(a.re * a.re, a.im, a.im);
}

INLINE cvec product(cvec a, cvec b) {
    return (cvec){minus(a.re * b.re, a.im, b.im), plus(a.re * b.im, a.im, b.re)};
}

/* c + a b */
INLINE cvec plus_product(cvec c, cvec a, cvec b) {
    return (cvec){minus(plus(c.re, a.re, b.re), a.im, b.im), plus(plus(c.im, a.re, b.im), a.im, b.re)};
}

/* top / a */
INLINE cvec over(double top, cvec a) {
    vec factor = top / vnorm(a);
    return (cvec){a.re * factor, -a.im * factor};
}

INLINE cvec gather(const cplx values[WIDTH]) {
    cvec v = spread(0);
    for (int i = 0; i < WIDTH; i++) {
        v.re[i] = creal(values[i]);
        v.im[i] = cimag(values[i]);
    }
    return v;
}

INLINE cplx lane(cvec v, int i) {
    return CMPLX(v.re[i], v.im[i]);
}

#endif
