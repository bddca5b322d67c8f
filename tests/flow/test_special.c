/* The theta and Weierstrass functions against Arb. */
#include "streamline/flow/pair/theta.h"
#include "support/support.h"

#include <acb.h>
#include <acb_elliptic.h>
#include <acb_modular.h>
#include <arb.h>
#include <stdlib.h>

enum { BITS = 200, ARB_BITS = 500 };
enum { Z, TAU, Y, FOUND, WANTED, SPARE, THETAS, NUMBERS = THETAS + 8 };

static void to_arb(acb_t result, const mpcx *x) {
    acb_zero(result);
    arf_set_mpfr(arb_midref(acb_realref(result)), x->re);
    arf_set_mpfr(arb_midref(acb_imagref(result)), x->im);
}

static void assert_close(acb_ptr v, double b) {
    acb_div(v + FOUND, v + FOUND, v + WANTED, ARB_BITS);
    acb_sub_ui(v + FOUND, v + FOUND, 1, ARB_BITS);
    mag_t bound;
    mag_init(bound);
    acb_get_mag(bound, v + FOUND);
    assert_near(mag_get_d(bound), 0, exp2(14 + 10 / b - BITS));
    mag_clear(bound);
}

/* Arb's argument is z = i t / pi, and its tau = 2 i b / pi. Leaves sinh t in v[SPARE]. */
static void set_arguments(acb_ptr v, double b, cplx t) {
    acb_const_pi(v + SPARE, ARB_BITS);
    acb_set_d_d(v + Z, -cimag(t), creal(t));
    acb_div(v + Z, v + Z, v + SPARE, ARB_BITS);
    acb_set_d_d(v + TAU, 0, 2 * b);
    acb_div(v + TAU, v + TAU, v + SPARE, ARB_BITS);
    acb_set_d_d(v + SPARE, creal(t), cimag(t));
    acb_sinh(v + SPARE, v + SPARE, ARB_BITS);
    acb_sqr(v + Y, v + SPARE, ARB_BITS);
}

static void check_thetas(acb_ptr v, const theta *th, double b) {
    acb_ptr at = v + THETAS, zero = at + 4;
    acb_modular_theta(at, at + 1, at + 2, at + 3, v + Z, v + TAU, ARB_BITS);
    acb_zero(v + WANTED);
    acb_modular_theta(zero, zero + 1, zero + 2, zero + 3, v + WANTED, v + TAU, ARB_BITS);
    acb_div(v + WANTED, at + 3, zero + 3, ARB_BITS);
    to_arb(v + FOUND, &th->n->value[1]);
    assert_close(v, b);
    acb_div(v + WANTED, at, v + SPARE, ARB_BITS); /* theta_1'(0) is the product of the other three */
    for (int k = 1; k < 4; k++) acb_div(v + WANTED, v + WANTED, zero + k, ARB_BITS);
    acb_div_onei(v + WANTED, v + WANTED);
    to_arb(v + FOUND, &th->n->value[0]);
    assert_close(v, b);
}

/* P(z) - P(tau / 2) = -pi^2 / S. */
static void check_weierstrass(acb_ptr v, const theta *th, double b) {
    acb_elliptic_p(v + WANTED, v + Z, v + TAU, ARB_BITS);
    acb_mul_2exp_si(v + SPARE, v + TAU, -1);
    acb_elliptic_p(v + SPARE, v + SPARE, v + TAU, ARB_BITS);
    acb_sub(v + WANTED, v + SPARE, v + WANTED, ARB_BITS);
    acb_const_pi(v + FOUND, ARB_BITS);
    to_arb(v + SPARE, &th->n->value[1]);
    acb_mul(v + FOUND, v + FOUND, v + SPARE, ARB_BITS);
    to_arb(v + SPARE, &th->n->value[0]);
    acb_div(v + FOUND, v + FOUND, v + SPARE, ARB_BITS);
    acb_sqr(v + FOUND, v + FOUND, ARB_BITS);
    acb_div(v + FOUND, v + FOUND, v + Y, ARB_BITS);
    assert_close(v, b);
}

TEST(theta_and_p_match_arb) {
    acb_ptr v = _acb_vec_init(NUMBERS);
    mpcx *x = mp_complexes(2, BITS);
    for (int i = 0; i < 200; i++) {
        double b = log_uniform(0.15, 8);
        cplx t = CMPLX(uniform(-b / 2, b / 2), uniform(-PI / 2, PI / 2)), value[2], slope[2];
        theta th;
        mpcx_set_d(&x[1], b);
        assert_true(theta_init(&th, x[1].re, BITS));
        set_arguments(v, b, t);
        arf_get_mpfr(x->re, arb_midref(acb_realref(v + Y)), RN);
        arf_get_mpfr(x->im, arb_midref(acb_imagref(v + Y)), RN);
        theta_evaluate(&th, x, value, slope);
        check_thetas(v, &th, b);
        check_weierstrass(v, &th, b);
        theta_clear(&th);
    }
    free(x);
    _acb_vec_clear(v, NUMBERS);
    flint_cleanup();
}

TEST(doubles_convert_as_in_mpfr) {
    for (int i = 0; i < 20000; i++) {
        mpcx *x = mp_complexes(1, (mpfr_prec_t)uniform(53, 300));
        double value = i ? copysign(log_uniform(1e-320, 1e308), uniform(-1, 1)) : 0;
        mp_set_double(x->re, value);
        assert_int_equal(mpfr_cmp_d(x->re, value), 0);
        assert_true(mp_get_double(x->re) == value);
        mpfr_div_ui(x->im, x->re, 3, RN);
        if (mpfr_get_prec(x->re) > 60) assert_true(mp_get_double(x->im) == mpfr_get_d(x->im, RN));
        free(x);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(theta_and_p_match_arb),
                                       cmocka_unit_test(doubles_convert_as_in_mpfr)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
