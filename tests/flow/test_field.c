/* The fields against their boundary conditions, and against each other. */
#include "flow/pair.h"
#include "path/kernel.h"
#include "support/support.h"

static field_sample sample(field *f, cplx z) {
    field_place(f, creal(z), cimag(z));
    return field_take(f, 0, 0);
}

static double distance(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, a, b, RN);
    return fabs(mpfr_get_d(difference, RN));
}

static void assert_same_field(const field *a, const field *b, double allowed) {
    allowed *= fmax(1, cabs(mpcx_get(&a->n->slope)));
    assert_near(distance(a->n->slope.re, b->n->slope.re), 0, allowed);
    assert_near(distance(a->n->slope.im, b->n->slope.im), 0, allowed);
    assert_near(distance(a->n->height, b->n->height), 0, allowed * fmax(1, cabs(a->w)));
}

TEST(walls_are_streamlines) {
    for (int i = 0; i < 300; i++) {
        double r = i % 10 ? 2 + log_uniform(1e-9, 1e6) : 2;
        flow f = polar_flow(r, uniform(-4, 4), DRIFT_MODEL_AUTO, 40);
        field *mp;
        assert_ok(flow_field(&f, 0, &mp, NULL));
        field_numbers *n = mp->n;
        field_place(mp, 0, 0);
        mpfr_set_d(n->t, uniform(0, 2 * PI), RN);
        mpfr_sin_cos(n->origin.im, n->origin.re, n->t, RN);
        mpfr_add_d(n->origin.re, n->origin.re, i % 2 ? -r / 2 : r / 2, RN);
        field_take(mp, 0, 0);
        assert_near(distance(n->height, mp->walls[i % 2]), 0, 1e-39 * r);
        flow_clear(&f);
    }
}

TEST(the_far_field_is_darwins_dipole) {
    for (int i = 0; i < 100; i++) {
        flow f = polar_flow(2 + log_uniform(1e-6, 100), uniform(-4, 4), DRIFT_MODEL_AUTO, 50);
        field *mp;
        assert_ok(flow_field(&f, 0, &mp, NULL));
        cplx z = 1e10 * cexp(I * uniform(0, 2 * PI)), lab = sample(mp, z).lab;
        cplx dipole = -lab * mp->w * mp->w * conj(f.shape.turn);
        assert_near(-2 * PI * (dipole + 1), CMPLX(f.facts.added_mass[0], f.facts.added_mass[1]), 1e-12);
        flow_clear(&f);
    }
}

TEST(both_forms_and_the_series_agree) {
    for (int i = 0; i < 30; i++) {
        flow f = polar_flow(2 + log_uniform(i % 3 ? 0.002 : 0.3, 3), uniform(-4, 4),
                            i % 3 ? DRIFT_MODEL_AUTO : DRIFT_MODEL_SERIES, 40);
        field *own, *theta = elliptic_field(&f.shape, 143), *modular = modular_field(&f.shape, 143);
        assert_ok(flow_field(&f, 0, &own, NULL));
        for (int k = 0; k < 20; k++) {
            cplx z = random_point(&f.shape);
            field_sample a = sample(theta, z), b = sample(modular, z), c = sample(own, z);
            assert_same_field(theta, modular, 1e-40);
            assert_same_field(theta, own, 1e-40);
            assert_near(a.bend, b.bend, 1e-8 * (1 + cabs(a.bend)));
            assert_near(a.bend, c.bend, 1e-8 * (1 + cabs(a.bend)));
        }
        field_free(theta);
        field_free(modular);
        flow_clear(&f);
    }
}

TEST(steps_from_the_last_point_keep_all_digits) {
    for (int i = 0; i < 20; i++) {
        flow f = polar_flow(i ? 2 + log_uniform(1e-10, 0.02) : 2, uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        field *chained = modular_field(&f.shape, 93), *fresh = modular_field(&f.shape, 93);
        field_place(chained, 0, 0);
        mpcx_set_d(&chained->n->origin, 0);
        for (int k = 0; k < 600; k++) {
            cplx w = CMPLX(0, 0.1 * exp(0.02 * k)) * cexp(I * 0.04 * sin(0.1 * k));
            field_place(fresh, 0, 0);
            mpcx_set_d(&fresh->n->origin, 0);
            field_take(fresh, w, 0);
            field_take(chained, w, 0);
            assert_same_field(fresh, chained, 1e-28);
        }
        field_free(chained);
        field_free(fresh);
        flow_clear(&f);
    }
}

TEST(bend_is_the_derivative_and_a_rough_height_is_within_its_slack) {
    for (int i = 0; i < 200; i++) {
        flow f = polar_flow(2 + log_uniform(1e-3, 100), uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        field *mp;
        assert_ok(flow_field(&f, 0, &mp, NULL));
        field_aim(mp, 0, 0, 0);
        field_sample here = sample(mp, random_point(&f.shape));
        double h = 1e-5 / (1 + cabs(here.bend)), slack = log_uniform(1e-17, 1e-10);
        cplx change = field_take(mp, h, 0).slope - field_take(mp, -h, 0).slope;
        assert_near(change / (2 * h * here.slope), here.bend, 1e-6 * (1 + cabs(here.bend)));
        field_sample rough = field_take(mp, 0, slack);
        assert_near(rough.miss, here.miss, slack + 2e-16 * fabs(here.miss));
        assert_near(rough.bend, here.bend, 1e-8 * (1 + cabs(here.bend)));
        flow_clear(&f);
    }
}

TEST(the_quick_field_is_the_mpfr_one) {
    for (int i = 0; i < 200; i++) {
        flow f = polar_flow(2 + log_uniform(1e-3, 30), uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        field *mp;
        const quick *q;
        assert_ok(flow_field(&f, 0, &mp, NULL));
        assert_ok(flow_quick(&f, &q, NULL));
        for (int k = 0; k < 10; k++) {
            cplx lab, exact = sample(mp, random_point(&f.shape)).lab;
            double height;
            kernel_choose()->sample(q, mp->w, &lab, &height);
            assert_near(lab, exact, 3e-14 * f.shape.extent * (cabs(exact) + 1 / norm(mp->w)));
            assert_near(height, mp_get_double(mp->n->height), 3e-15 * (f.shape.extent + cabs(mp->w)));
        }
        flow_clear(&f);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walls_are_streamlines),
        cmocka_unit_test(the_far_field_is_darwins_dipole),
        cmocka_unit_test(both_forms_and_the_series_agree),
        cmocka_unit_test(steps_from_the_last_point_keep_all_digits),
        cmocka_unit_test(bend_is_the_derivative_and_a_rough_height_is_within_its_slack),
        cmocka_unit_test(the_quick_field_is_the_mpfr_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
