#include "support/support.h"

static const drift_cylinder two[] = {{0.5, 0, 0.1}, {0, 0.5, 0.1}};

static cplx omega(const drift_cylinder *holes, size_t count, drift_prime_method method, cplx zeta,
                  cplx gamma) {
    double value[2];
    assert_ok(drift_prime(holes, count, method, (double[]){creal(zeta), cimag(zeta)},
                          (double[]){creal(gamma), cimag(gamma)}, value, NULL, NULL));
    return CMPLX(value[0], value[1]);
}

/* Crowdy and Marshall 2007, as quoted in the mmasdeu/archimedean_theta repository. */
TEST(both_methods_give_the_published_value) {
    for (drift_prime_method method = DRIFT_PRIME_PRODUCT; method <= DRIFT_PRIME_LAURENT; method++) {
        cplx value = omega(two, 2, method, CMPLX(-0.5, -0.5), 1);
        assert_near(value * value, CMPLX(2.39754812221763, 1.76164377547306), 1e-12);
    }
}

TEST(an_annulus_gives_its_classical_product) {
    cplx zeta = CMPLX(0.5, 0.4), gamma = CMPLX(-0.9, 0.7), exact = zeta - gamma;
    for (int k = 1; k < 60; k++) {
        double q = pow(0.4, 2 * k);
        exact *= (1 - q * zeta / gamma) * (1 - q * gamma / zeta) / ((1 - q) * (1 - q));
    }
    assert_near(omega(&(drift_cylinder){0, 0, 0.4}, 1, DRIFT_PRIME_PRODUCT, zeta, gamma), exact, 1e-14);
    assert_near(omega(&(drift_cylinder){0, 0, 0.4}, 1, DRIFT_PRIME_LAURENT, zeta, gamma), exact, 1e-14);
    assert_near(omega(NULL, 0, DRIFT_PRIME_LAURENT, zeta, gamma), zeta - gamma, 0);
}

TEST(the_methods_and_the_derivative_agree) {
    for (int i = 0; i < 10; i++) {
        drift_cylinder holes[3];
        for (int k = 0; k < 3; k++)
            holes[k] =
                (drift_cylinder){0.55 * cos(2.1 * k + i), 0.55 * sin(2.1 * k + i), uniform(0.01, 0.06)};
        cplx zeta = uniform(0.7, 1.3) * cexp(I * uniform(0, 7)),
             gamma = uniform(0, 0.4) * cexp(I * uniform(0, 7));
        cplx value = omega(holes, 3, DRIFT_PRIME_LAURENT, zeta, gamma);
        assert_near(omega(holes, 3, DRIFT_PRIME_PRODUCT, zeta, gamma), value, 1e-12);
        assert_near(omega(holes, 3, DRIFT_PRIME_LAURENT, gamma, zeta), -value, 1e-14);
        double slope[2];
        assert_ok(drift_prime_log_derivative(holes, 3, (double[]){creal(zeta), cimag(zeta)},
                                             (double[]){creal(gamma), cimag(gamma)}, slope, NULL, NULL));
        cplx change = omega(holes, 3, DRIFT_PRIME_LAURENT, zeta, gamma + 1e-5) -
                      omega(holes, 3, DRIFT_PRIME_LAURENT, zeta, gamma - 1e-5);
        assert_near(change / (2e-5 * value), CMPLX(slope[0], slope[1]), 1e-8);
    }
}

TEST(a_product_that_converges_too_slowly_says_so) {
    const drift_cylinder close[] = {{0.45, 0, 0.35}, {-0.45, 0, 0.35}, {0, 0.65, 0.25}};
    double zeta[] = {0, -0.6}, gamma[] = {0, 0.1}, value[2], accuracy;
    assert_ok(drift_prime(close, 3, DRIFT_PRIME_PRODUCT, zeta, gamma, value, &accuracy, NULL));
    assert_true(accuracy > 1e-12);
    assert_near(CMPLX(value[0], value[1]), omega(close, 3, DRIFT_PRIME_LAURENT, -0.6 * I, 0.1 * I),
                10 * accuracy);
}

TEST(bad_domains_and_points_are_refused) {
    double inside[] = {0.5, 0}, fine[] = {0, 0}, value[2];
    assert_int_equal(drift_prime(two, 2, DRIFT_PRIME_PRODUCT, inside, fine, value, NULL, NULL),
                     DRIFT_ERROR_INPUT);
    assert_int_equal(
        drift_prime(&(drift_cylinder){0.9, 0, 0.2}, 1, DRIFT_PRIME_PRODUCT, fine, fine, value, NULL, NULL),
        DRIFT_ERROR_INPUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_methods_give_the_published_value),
                                       cmocka_unit_test(an_annulus_gives_its_classical_product),
                                       cmocka_unit_test(the_methods_and_the_derivative_agree),
                                       cmocka_unit_test(a_product_that_converges_too_slowly_says_so),
                                       cmocka_unit_test(bad_domains_and_points_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
