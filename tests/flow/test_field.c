/* The fields against their boundary conditions, and against each other. */
#include "streamline/flow/pair/fields.h"
#include "streamline/path/simd/kernel.h"
#include "support/support.h"

static field_sample sample(mp_field *f, cplx z) {
    mp_field_place(f, creal(z), cimag(z));
    return mp_field_sample(f, 0, 0);
}

static double distance(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, a, b, RN);
    return fabs(mpfr_get_d(difference, RN));
}

static void assert_same_field(const mp_field *a, const mp_field *b, double allowed) {
    allowed *= fmax(1, cabs(mpcx_get(&a->n->dW_dw)));
    assert_near(distance(a->n->dW_dw.re, b->n->dW_dw.re), 0, allowed);
    assert_near(distance(a->n->dW_dw.im, b->n->dW_dw.im), 0, allowed);
    assert_near(distance(a->n->height, b->n->height), 0, allowed * fmax(1, cabs(a->w)));
}

TEST(walls_are_streamlines) {
    for (int i = 0; i < 300; i++) {
        double r = i % 10 ? 2 + log_uniform(1e-9, 1e6) : 2;
        flow *f = polar_flow(r, uniform(-4, 4), DRIFT_MODEL_AUTO, 40);
        mp_field *mp;
        assert_ok(flow_mp_field(f, 0, &mp, NULL));
        mp_field_numbers *n = mp->n;
        mp_field_place(mp, 0, 0);
        mpfr_set_d(n->t, uniform(0, 2 * PI), RN);
        mpfr_sin_cos(n->origin.im, n->origin.re, n->t, RN);
        mpfr_add_d(n->origin.re, n->origin.re, i % 2 ? -r / 2 : r / 2, RN);
        mp_field_sample(mp, 0, 0);
        assert_near(distance(n->height, mp->wall_heights[i % 2]), 0, 1e-39 * r);
        flow_free(f);
    }
}

TEST(the_far_field_is_darwins_dipole) {
    for (int i = 0; i < 100; i++) {
        flow *f = polar_flow(2 + log_uniform(1e-6, 100), uniform(-4, 4), DRIFT_MODEL_AUTO, 50);
        mp_field *mp;
        assert_ok(flow_mp_field(f, 0, &mp, NULL));
        cplx z = 1e10 * cexp(I * uniform(0, 2 * PI)), lab_velocity = sample(mp, z).lab_velocity;
        cplx dipole = -lab_velocity * mp->w * mp->w * conj(f->shape.turn);
        assert_near(-2 * PI * (dipole + 1), CMPLX(f->facts.added_mass[0], f->facts.added_mass[1]), 1e-12);
        flow_free(f);
    }
}

TEST(both_forms_and_the_series_agree) {
    for (int i = 0; i < 30; i++) {
        flow *f = polar_flow(2 + log_uniform(i % 3 ? 0.002 : 0.3, 3), uniform(-4, 4),
                             i % 3 ? DRIFT_MODEL_AUTO : DRIFT_MODEL_SERIES, 40);
        mp_field *own, *theta = elliptic_field(f->shape.exact, &f->shape, 143),
                       *modular = modular_field(f->shape.exact, &f->shape, 143);
        assert_ok(flow_mp_field(f, 0, &own, NULL));
        for (int k = 0; k < 20; k++) {
            cplx z = random_point(f);
            field_sample a = sample(theta, z), b = sample(modular, z), c = sample(own, z);
            assert_same_field(theta, modular, 1e-40);
            assert_same_field(theta, own, 1e-40);
            assert_near(a.log_derivative, b.log_derivative, 1e-8 * (1 + cabs(a.log_derivative)));
            assert_near(a.log_derivative, c.log_derivative, 1e-8 * (1 + cabs(a.log_derivative)));
        }
        mp_field_free(theta);
        mp_field_free(modular);
        flow_free(f);
    }
}

TEST(steps_from_the_last_point_keep_all_digits) {
    for (int i = 0; i < 20; i++) {
        flow *f = polar_flow(i ? 2 + log_uniform(1e-10, 0.02) : 2, uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        mp_field *chained = modular_field(f->shape.exact, &f->shape, 93),
                 *fresh = modular_field(f->shape.exact, &f->shape, 93);
        mp_field_place(chained, 0, 0);
        mpcx_set_d(&chained->n->origin, 0);
        for (int k = 0; k < 600; k++) {
            cplx w = CMPLX(0, 0.1 * exp(0.02 * k)) * cexp(I * 0.04 * sin(0.1 * k));
            mp_field_place(fresh, 0, 0);
            mpcx_set_d(&fresh->n->origin, 0);
            mp_field_sample(fresh, w, 0);
            mp_field_sample(chained, w, 0);
            assert_same_field(fresh, chained, 1e-28);
        }
        mp_field_free(chained);
        mp_field_free(fresh);
        flow_free(f);
    }
}

TEST(the_log_derivative_is_right_and_a_rough_height_is_within_its_slack) {
    for (int i = 0; i < 200; i++) {
        flow *f = polar_flow(2 + log_uniform(1e-3, 100), uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        mp_field *mp;
        assert_ok(flow_mp_field(f, 0, &mp, NULL));
        mp_field_set_target(mp, 0, 0, 0);
        field_sample here = sample(mp, random_point(f));
        double h = 1e-5 / (1 + cabs(here.log_derivative)), slack = log_uniform(1e-17, 1e-10);
        cplx change = mp_field_sample(mp, h, 0).dW_dw - mp_field_sample(mp, -h, 0).dW_dw;
        assert_near(change / (2 * h * here.dW_dw), here.log_derivative,
                    1e-6 * (1 + cabs(here.log_derivative)));
        field_sample rough = mp_field_sample(mp, 0, slack);
        assert_near(rough.height_residual, here.height_residual, slack + 2e-16 * fabs(here.height_residual));
        assert_near(rough.log_derivative, here.log_derivative, 1e-8 * (1 + cabs(here.log_derivative)));
        flow_free(f);
    }
}

TEST(the_double_field_is_the_mpfr_one) {
    for (int i = 0; i < 200; i++) {
        flow *f = polar_flow(2 + log_uniform(1e-3, 30), uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        mp_field *mp;
        const double_field *q;
        assert_ok(flow_mp_field(f, 0, &mp, NULL));
        assert_ok(flow_double_field(f, &q, NULL));
        for (int k = 0; k < 10; k++) {
            cplx exact = sample(mp, random_point(f)).lab_velocity;
            double_sample found = kernel_choose()->sample(f, q, (frame_point){mp->w, 0});
            assert_near(found.lab_velocity, exact, 3e-14 * f->shape.extent * (cabs(exact) + 1 / norm(mp->w)));
            assert_near(found.rise - cimag(q->stream * mp->w), mp_get_double(mp->n->height),
                        3e-15 * (f->shape.extent + cabs(mp->w)));
        }
        flow_free(f);
    }
}

/* A pair has a rational field, or with the series or the prime model a sum of Laurent series. */
TEST(a_flow_without_an_mpfr_field_gets_its_double_field_wrapped) {
    const drift_model models[] = {DRIFT_MODEL_AUTO, DRIFT_MODEL_SERIES, DRIFT_MODEL_PRIME};
    for (int i = 0; i < 30; i++) {
        double r = 2 + log_uniform(0.5, 10), angle = uniform(-4, 4);
        flow *f = polar_flow(r, angle, models[i % 3], 16),
             *exact = polar_flow(r, angle, DRIFT_MODEL_AUTO, 25);
        flow_methods without = *f->methods;
        without.make_mp_field = NULL;
        f->methods = &without;
        mp_field_free(f->mp_fields[f->fineness]);
        f->mp_fields[f->fineness] = NULL;
        mp_field *wrapped, *wanted;
        assert_ok(flow_mp_field(f, 0, &wrapped, NULL));
        assert_ok(flow_mp_field(exact, 0, &wanted, NULL));
        for (int k = 0; k < 2; k++)
            assert_near(distance(wrapped->wall_heights[k], wanted->wall_heights[k]), 0, 1e-14);
        for (int k = 0; k < 10; k++) {
            cplx z = random_point(f);
            field_sample a = sample(wrapped, z), b = sample(wanted, z);
            assert_same_field(wrapped, wanted, 1e-13);
            assert_near(a.log_derivative, b.log_derivative, 1e-7 * (1 + cabs(b.log_derivative)));
        }
        flow_free(f);
        flow_free(exact);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walls_are_streamlines),
        cmocka_unit_test(the_far_field_is_darwins_dipole),
        cmocka_unit_test(both_forms_and_the_series_agree),
        cmocka_unit_test(steps_from_the_last_point_keep_all_digits),
        cmocka_unit_test(the_log_derivative_is_right_and_a_rough_height_is_within_its_slack),
        cmocka_unit_test(the_double_field_is_the_mpfr_one),
        cmocka_unit_test(a_flow_without_an_mpfr_field_gets_its_double_field_wrapped)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
