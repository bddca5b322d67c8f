#include "numerics/mp.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

mpfr_t *mp_reals(size_t count, mpfr_prec_t bits) {
    size_t size = mpfr_custom_get_size(bits);
    mpfr_t *numbers = malloc(count * (sizeof(mpfr_t) + size) + 1);
    if (!numbers) return NULL;
    char *digits = (char *)(numbers + count);
    for (size_t i = 0; i < count; i++, digits += size) {
        mpfr_custom_init(digits, bits);
        mpfr_custom_init_set(numbers[i], MPFR_ZERO_KIND, 0, bits, digits);
    }
    return numbers;
}

mpcx *mp_complexes(size_t count, mpfr_prec_t bits) {
    _Static_assert(sizeof(mpcx) == 2 * sizeof(mpfr_t), "a complex number is two reals");
    return (mpcx *)mp_reals(2 * count, bits);
}

#define FRACTION_BITS 52
#define BIAS 1022 /* for a significand in [1/2, 1), as MPFR has it */

#define DOUBLE_BITS 50 /* the accuracy of a sum in doubles */

static size_t top_limb(mpfr_srcptr x) {
    return (size_t)(mpfr_get_prec(x) - 1) / GMP_NUMB_BITS;
}

/* Both go through MPFR's custom interface, which documents the layout of the significand. */
void mp_set_double(mpfr_ptr r, double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    if (GMP_NUMB_BITS != 64 || !isnormal(x)) {
        mpfr_set_d(r, x, RN);
        return;
    }
    mp_limb_t *limbs = mpfr_custom_get_significand(r);
    size_t top = top_limb(r);
    for (size_t i = 0; i < top; i++) limbs[i] = 0;
    limbs[top] = (mp_limb_t)(bits << (63 - FRACTION_BITS) | UINT64_C(1) << 63);
    mpfr_exp_t exponent = (mpfr_exp_t)(bits << 1 >> (FRACTION_BITS + 1)) - BIAS;
    mpfr_custom_init_set(r, x < 0 ? -MPFR_REGULAR_KIND : MPFR_REGULAR_KIND, exponent, mpfr_get_prec(r),
                         limbs);
}

double mp_get_double(mpfr_srcptr x) {
    long exponent = mp_exponent(x);
    if (GMP_NUMB_BITS != 64 || exponent < -1000 || exponent > 1000) return mpfr_get_d(x, RN);
    const mp_limb_t *limbs = mpfr_custom_get_significand(x);
    uint64_t rounded = (((uint64_t)limbs[top_limb(x)] >> (62 - FRACTION_BITS)) + 1) >> 1;
    uint64_t bits = ((uint64_t)(exponent + BIAS - 1) << FRACTION_BITS) + rounded; /* the leading 1 carries */
    double result;
    memcpy(&result, &bits, sizeof result);
    return mpfr_signbit(x) ? -result : result;
}

void mp_argument_set(mp_argument *n, const mpcx *y) {
    mpfr_mul_2ui(n->trace, y->re, 1, RZ);
    mpcx_norm(n->norm, y, n->t);
}

/* The highest degree whose term reaches 2^exponent. */
static int degree_above(mpfr_t *a, int degree, const mp_argument *n, long exponent) {
    while (degree > 0 && mp_exponent(a[degree]) + degree * mp_exponent(n->norm) / 2 < exponent) degree--;
    return degree;
}

/* The polynomial is divided by Y^2 - trace Y + norm = (Y - y)(Y - conj y), in real arithmetic, and the
 * remainder is evaluated at y. That is half the work of Horner's rule: see Goertzel, "An algorithm for the
 * evaluation of finite trigonometric series". With b = 0 above the degree,
 *
 *     b[k] = a[k] + trace b[k+1] - norm b[k+2],   and the sum is a[0] + y b[1] - norm b[2].
 *
 * The b above the degree `head` reach only the last DOUBLE_BITS, so they and their products are doubles. */
int mp_polynomial(mpcx *result, mpfr_t *a, int degree, mp_argument *n, const mpcx *y) {
    long last_bit = mp_exponent(a[0]) - mpfr_get_prec(n->t);
    degree = degree_above(a, degree, n, last_bit);
    degree += degree == 0;
    int head = mp_exponent(a[degree]) < -900 ? degree : degree_above(a, degree, n, last_bit + DOUBLE_BITS);
    head += head == 0;
    mpfr_srcptr last = a[head], second = NULL;
    if (head < degree) {
        double trace = mp_get_double(n->trace), size = mp_get_double(n->norm), now = 0, before = 0;
        for (int k = degree; k > head; k--) {
            double next = mp_get_double(a[k]) + trace * now - size * before;
            before = now;
            now = next;
        }
        mp_set_double(n->t, trace * now - size * before);
        mpfr_add(n->sums[head % 3], a[head], n->t, RZ);
        last = n->sums[head % 3];
        mp_set_double(n->t, size * now);
    }
    for (int k = head - 1; k >= 0; k--) {
        mpfr_ptr next = k ? n->sums[k % 3] : result->re;
        mpfr_mul(next, last, k ? n->trace : y->re, RZ);
        mpfr_add(next, next, a[k], RZ);
        if (second) mpfr_mul(n->t, second, n->norm, RZ);
        if (second || head < degree) mpfr_sub(next, next, n->t, RZ);
        second = last;
        last = next;
    }
    mpfr_mul(result->im, second, y->im, RZ);
    return degree;
}
