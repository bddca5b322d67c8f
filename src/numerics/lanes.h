/* Arithmetic on the processor's vectors (SIMD), whose WIDTH lanes each hold one particle's number. For the
 * kernels alone. */
#ifndef DRIFT_NUMERICS_LANES_H
#define DRIFT_NUMERICS_LANES_H

#include "base/base.h"

#include <stdint.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* A file may define WIDEST_VECTOR as 4. */
#if defined(__AVX512F__) && !defined(WIDEST_VECTOR)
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

/* This many vectors are interleaved, to hide the latency of each operation. */
#define GROUPS 3
#define EACH(j, n) \
    _Pragma("GCC unroll 4") for (int j = 0; j < (n); j++) /* NOLINT(bugprone-macro-parentheses) */
#define EACH_LANE(i) \
    _Pragma("GCC unroll 8") for (int i = 0; i < WIDTH; i++) /* NOLINT(bugprone-macro-parentheses) */

/* A kernel's public names end in the instruction set that it is compiled for. */
#ifndef KERNEL
#define KERNEL baseline
#endif
#define JOIN(name, suffix) name##_##suffix
#define JOIN_EXPANDED(name, suffix) JOIN(name, suffix)
#define KERNEL_NAME(name) JOIN_EXPANDED(name, KERNEL)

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

INLINE vec load(const double *values) {
    vec v;
    __builtin_memcpy(&v, values, sizeof v);
    return v;
}

INLINE void store_lanes(double *values, vec v) {
    __builtin_memcpy(values, &v, sizeof v);
}

/* c + a b and c - a b. The compiler may fuse nothing else, so the bits do not depend on its choices. */
INLINE vec add_product(vec c, vec a, vec b) {
#ifdef FUSED
    return FUSED(fmadd)(a, b, c);
#else
    return c + a * b;
#endif
}

INLINE vec subtract_product(vec c, vec a, vec b) {
#ifdef FUSED
    return FUSED(fnmadd)(a, b, c);
#else
    return c - a * b;
#endif
}

INLINE vec pick(mask which, vec yes, vec no) {
#if WIDTH == 4
    return _mm256_blendv_pd(no, yes, (vec)which);
#elif WIDTH == 2 && defined(__SSE2__) /* GCC 12 can crash on the general form there */
    return _mm_or_pd(_mm_and_pd((vec)which, yes), _mm_andnot_pd((vec)which, no));
#else
    return (vec)((which & (mask)yes) | (~which & (mask)no));
#endif
}

/* Both give b if a is NaN. */
INLINE vec vmin(vec a, vec b) {
    return pick((mask)(a < b), a, b);
}

INLINE vec vmax(vec a, vec b) {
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

INLINE vec rough_sqrt(vec a) {
    return rough_root(a, 1);
}

INLINE vec rough_eighth_root(vec a) {
    return rough_root(a, 3);
}

/* floor(log2 a) + 1023, which is the biased exponent. */
INLINE vec rough_log2(vec a) {
    return (vec)(((pattern)a >> 52) | (pattern)splat(0x1p52)) - 0x1p52;
}

INLINE vec square_root(vec a) {
    for (int i = 0; i < WIDTH; i++) a[i] = __builtin_sqrt(a[i]);
    return a;
}

/* A guess y at 1 / sqrt(a) leaves e = 1 - a y^2. This one takes the bits of a for its logarithm, with an
 * offset that centres the error, so |e| is below 0.07. */
INLINE vec guess_inverse_root(vec a) {
    return (vec)(UINT64_C(0x5FE6EC0000000000) - ((pattern)a >> 1));
}

/* Multiplies y by the series of (1 - e)^(-1/2) up to e^3. That takes |e| from 0.07 to 2e-5, and then 1e-19.
 */
INLINE vec improve_inverse_root(vec a, vec y) {
    vec e = subtract_product(splat(1), a * y, y);
    vec series = add_product(splat(0.5), e, add_product(splat(0.375), e, splat(0.3125)));
    return add_product(y, y * e, series);
}

/* 1 / sqrt(a) to rounding, for a normal a above 0, from products alone. It is for loops that would otherwise
 * wait on the divider. Unlike the processors' own estimates, it has the same bits with AVX2 and AVX-512. */
INLINE vec inverse_root(vec a) {
#ifdef FUSED
    return improve_inverse_root(a, improve_inverse_root(a, guess_inverse_root(a)));
#else
    return 1 / square_root(a);
#endif
}

/* Bit i is set if lane i is. */
INLINE unsigned lane_bits(mask m) {
#if WIDTH == 8
    return _mm512_test_epi64_mask((__m512i)m, (__m512i)m);
#elif WIDTH == 4
    return (unsigned)_mm256_movemask_pd((vec)m);
#else
    return (m[0] != 0) | (unsigned)(m[1] != 0) << 1;
#endif
}

INLINE bool any(mask m) {
    return lane_bits(m) != 0;
}

/* any(a < b). With AVX-512 the compiler would make a vector of that mask first. */
INLINE bool any_below(vec a, vec b) {
#if WIDTH == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#else
    return any((mask)(a < b));
#endif
}

/* The same complex number in every lane. */
INLINE cvec spread(cplx a) {
    return (cvec){splat(creal(a)), splat(cimag(a))};
}

INLINE cvec pick_complex(mask which, cvec yes, cvec no) {
    return (cvec){pick(which, yes.re, no.re), pick(which, yes.im, no.im)};
}

INLINE cvec plus(cvec a, cvec b) {
    return (cvec){a.re + b.re, a.im + b.im};
}

INLINE cvec minus(cvec a, cvec b) {
    return (cvec){a.re - b.re, a.im - b.im};
}

INLINE cvec less(cvec a, cplx b) {
    return minus(a, spread(b));
}

INLINE cvec conjugate(cvec a) {
    return (cvec){a.re, -a.im};
}

INLINE cvec scaled(cvec a, vec factor) {
    return (cvec){a.re * factor, a.im * factor};
}

/* |a|^2 */
INLINE vec vnorm(cvec a) {
    return add_product(a.re * a.re, a.im, a.im);
}

INLINE cvec product(cvec a, cvec b) {
    return (cvec){subtract_product(a.re * b.re, a.im, b.im), add_product(a.re * b.im, a.im, b.re)};
}

/* c + a b */
INLINE cvec add_complex_product(cvec c, cvec a, cvec b) {
    return (cvec){subtract_product(add_product(c.re, a.re, b.re), a.im, b.im),
                  add_product(add_product(c.im, a.re, b.im), a.im, b.re)};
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

INLINE void set_lane(cvec *v, int i, cplx value) {
    v->re[i] = creal(value);
    v->im[i] = cimag(value);
}

#endif
