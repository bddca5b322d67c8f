/* Elementary functions in vector lanes, to about a unit in the last place, for n vectors at once. */
#ifndef DRIFT_NUMERICS_ELEMENTARY_LANES_H
#define DRIFT_NUMERICS_ELEMENTARY_LANES_H

#include "numerics/lanes.h"

/* Taylor's coefficients. */
static const double inverse_factorials[] = {1 / 1.0,
                                            1 / 1.0,
                                            1 / 2.0,
                                            1 / 6.0,
                                            1 / 24.0,
                                            1 / 120.0,
                                            1 / 720.0,
                                            1 / 5040.0,
                                            1 / 40320.0,
                                            1 / 362880.0,
                                            1 / 3628800.0,
                                            1 / 39916800.0,
                                            1 / 479001600.0,
                                            1 / 6227020800.0,
                                            1 / 87178291200.0,
                                            1 / 1307674368000.0,
                                            1 / 20922789888000.0,
                                            1 / 355687428096000.0,
                                            1 / 6402373705728000.0,
                                            1 / 121645100408832000.0,
                                            1 / 2432902008176640000.0,
                                            1 / 51090942171709440000.0,
                                            1 / 1124000727777607680000.0,
                                            1 / 25852016738884976640000.0};
static const double inverse_odds[] = {
    1.0 / 1,  1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,  1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17,
    1.0 / 19, 1.0 / 21, 1.0 / 23, 1.0 / 25, 1.0 / 27, 1.0 / 29, 1.0 / 31, 1.0 / 33, 1.0 / 35,
    1.0 / 37, 1.0 / 39, 1.0 / 41, 1.0 / 43, 1.0 / 45, 1.0 / 47, 1.0 / 49, 1.0 / 51, 1.0 / 53,
    1.0 / 55, 1.0 / 57, 1.0 / 59, 1.0 / 61, 1.0 / 63, 1.0 / 65, 1.0 / 67, 1.0 / 69, 1.0 / 71};

/* The sum over k < terms of c[stride k] x^k. */
INLINE void power_series_lanes(const double *c, ptrdiff_t stride, int terms, int n, const vec *x, vec *sum) {
    EACH(j, n) sum[j] = splat(c[stride * (terms - 1)]);
    for (int k = terms - 2; k >= 0; k--) {
        vec coefficient = splat(c[stride * k]);
        EACH(j, n) sum[j] = add_product(coefficient, sum[j], x[j]);
    }
}

/* exp x and exp(-x), for |x| < 700: exp x = 2^k (cosh r + sinh r), with r = x - k log 2. log 2 is split in
 * two so that the subtraction is exact, as in Cody and Waite, "Software Manual for the Elementary Functions".
 */
INLINE void exp_both_ways_lanes(int n, const vec *x, vec *growth, vec *decay) {
    const double rounder = 0x1.8p52; /* adding it leaves the nearest whole number in the last bits */
    const double ln2_head = 0x1.62e42fee00000p-1, ln2_rest = 0x1.a39ef35793c76p-33;
    vec rounded[GROUPS], rest[GROUPS], square[GROUPS], even[GROUPS], odd[GROUPS];
    EACH(j, n) {
        rounded[j] = add_product(splat(rounder), x[j], splat(1 / LN2));
        vec k = rounded[j] - rounder;
        rest[j] = subtract_product(subtract_product(x[j], k, splat(ln2_head)), k, splat(ln2_rest));
        square[j] = rest[j] * rest[j];
        even[j] = splat(inverse_factorials[12]);
        odd[j] = splat(inverse_factorials[13]);
    }
    _Pragma("GCC unroll 6") for (int k = 10; k >= 0; k -= 2) EACH(j, n) {
        even[j] = add_product(splat(inverse_factorials[k]), even[j], square[j]);
        odd[j] = add_product(splat(inverse_factorials[k + 1]), odd[j], square[j]);
    }
    EACH(j, n) {
        pattern exponent = (pattern)rounded[j] << 52;
        growth[j] = (vec)((pattern)add_product(even[j], odd[j], rest[j]) + exponent);
        decay[j] = (vec)((pattern)subtract_product(even[j], odd[j], rest[j]) - exponent);
    }
}

INLINE void exp_lanes(int n, const vec *x, vec *result) {
    vec unused[GROUPS];
    exp_both_ways_lanes(n, x, result, unused);
}

/* cos x + i sin x, for |x| < 2. */
INLINE void phase_lanes(int n, const vec *x, cvec *result) {
    vec minus_square[GROUPS], cosine[GROUPS], sine[GROUPS];
    EACH(j, n) minus_square[j] = -x[j] * x[j];
    power_series_lanes(inverse_factorials, 2, 12, n, minus_square, cosine);
    power_series_lanes(inverse_factorials + 1, 2, 11, n, minus_square, sine);
    EACH(j, n) result[j] = (cvec){cosine[j], sine[j] * x[j]};
}

/* atanh x for small x, by at most 36 terms of its Taylor series. */
INLINE void atanh_lanes(int terms, int n, const vec *x, vec *result) {
    vec square[GROUPS];
    EACH(j, n) square[j] = x[j] * x[j];
    power_series_lanes(inverse_odds, 1, terms, n, square, result);
    EACH(j, n) result[j] *= x[j];
}

/* For a normal x above 0: log x = k log 2 + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m is within a
 * factor sqrt(2) of 1. Each term of the series gains a factor of 34, and LOG_TERMS of them reach rounding. */
#define LOG_TERMS 10
INLINE void log_lanes(int terms, int n, const vec *x, vec *result) {
    const uint64_t one = UINT64_C(1023) << 52, fraction = (UINT64_C(1) << 52) - 1;
    vec k[GROUPS], ratio[GROUPS];
    EACH(j, n) {
        vec m = (vec)(((pattern)x[j] & fraction) | one);
        mask halved = (mask)(m > M_SQRT2);
        m = pick(halved, m / 2, m);
        k[j] = rough_log2(x[j]) - pick(halved, splat(1022), splat(1023));
        ratio[j] = (m - 1) / (m + 1);
    }
    atanh_lanes(terms, n, ratio, result);
    EACH(j, n) result[j] = add_product(2 * result[j], k[j], splat(LN2));
}

/* The argument of a number with Im z >= 0. It is folded into the first octant, and turned back by the nearest
 * multiple of pi/8. */
INLINE void argument_lanes(int n, const cvec *z, vec *result) {
    const double tan_8th = 0.41421356237309505, tan_16th = 0.19891236737965801,
                 tan_3_16ths = 0.66817863791929892;
    vec tangent[GROUPS], minus_square[GROUPS], turned[GROUPS];
    mask steep[GROUPS];
    EACH(j, n) {
        vec across = absolute(z[j].re);
        steep[j] = (mask)(z[j].im > across);
        vec x = vmax(z[j].im, across), y = vmin(z[j].im, across);
        mask once = (mask)(y > tan_16th * x), twice = (mask)(y > tan_3_16ths * x);
        vec slope = pick(twice, splat(1), pick(once, splat(tan_8th), splat(0)));
        turned[j] = pick(twice, splat(PI / 4), pick(once, splat(PI / 8), splat(0)));
        tangent[j] = subtract_product(y, slope, x) / add_product(x, slope, y);
        minus_square[j] = -tangent[j] * tangent[j];
    }
    power_series_lanes(inverse_odds, 1, 11, n, minus_square, result);
    EACH(j, n) {
        vec angle = add_product(turned[j], result[j], tangent[j]);
        angle = pick(steep[j], PI / 2 - angle, angle);
        result[j] = pick((mask)(z[j].re < 0), PI - angle, angle);
    }
}

#endif
