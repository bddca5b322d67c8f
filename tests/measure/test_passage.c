/* No theorem checks a finite passage, so its error estimates are held against much tighter runs. */
#include "support/support.h"

#include <stdlib.h>

static long cases(long usual) {
    const char *factor = getenv("MORE_CELLS");
    return usual * (factor ? strtol(factor, NULL, 10) : 1);
}

/* A pair, often near contact or nearly in line; or every fifth time a few unequal circles. */
typedef struct {
    double separation, angle;
    drift_cylinder circles[4];
    size_t count;
} bodies;

static bodies random_bodies(long i) {
    double tilt = log_uniform(1e-8, 1);
    bodies b = {.separation = i % 7 ? 2 + (i % 2 ? uniform(0.05, 5) : log_uniform(1e-9, 100)) : 2,
                .angle = i % 3   ? uniform(-PI, PI)
                         : i % 4 ? tilt
                                 : PI / 2 - tilt};
    for (; i % 5 == 0 && b.count < 1 + (size_t)i / 5 % 4; b.count++) {
        cplx centre = uniform(2, 4) * cexp(I * (b.angle + PI / 2 * (double)b.count));
        b.circles[b.count] = (drift_cylinder){creal(centre), cimag(centre), log_uniform(0.3, 1.2)};
    }
    return b;
}

static drift_solver *solver_of(const bodies *b, drift_engine engine, double tolerance) {
    drift_options options = drift_options_default();
    options.engine = engine;
    options.tolerance = tolerance;
    drift_solver *solver = b->count ? drift_solver_cylinders(b->circles, b->count, &options, NULL)
                                    : drift_solver_polar(b->separation, b->angle, &options, NULL);
    assert_non_null(solver);
    return solver;
}

static void assert_moments_covered(drift_engine engine, long count) {
    double worst = 0;
    for (long i = 0; i < count; i++) {
        bodies b = random_bodies(i + 1);
        double distances[] = {log_uniform(1e-3, 1e4), log_uniform(0.3, 300)};
        double tolerance = i % 2 ? 1e-6 : log_uniform(2e-7, 1e-2);
        drift_mixing_result found[2], tight[2];
        drift_solver *solver = solver_of(&b, engine, 1e-10), *fast = solver_of(&b, DRIFT_ENGINE_FAST, 1e-10);
        assert_ok(drift_mixing(solver, distances, 2, tolerance, found, NULL));
        assert_ok(drift_mixing(fast, distances, 2, fmax(tolerance / 1000, 4e-9), tight, NULL));
        for (int k = 0; k < 2; k++) {
            double ratio =
                fmax(fabs(found[k].mixing - tight[k].mixing) / found[k].mixing_error,
                     fabs(found[k].fourth_moment - tight[k].fourth_moment) / found[k].fourth_moment_error);
            worst = fmax(worst, ratio);
            if (!(ratio <= 1) || found[k].status != DRIFT_DONE || found[k].engine != engine)
                fail_msg("case %ld, r = %.17g, angle = %.17g, distance = %.17g, tolerance = %g: %g of its "
                         "estimate, %s",
                         i, b.separation, b.angle, distances[k], tolerance, ratio,
                         drift_status_name(found[k].status));
        }
        drift_solver_free(solver);
        drift_solver_free(fast);
    }
    print_message("the worst error is %.2f of its estimate\n", worst);
}

TEST(the_estimate_of_the_moments_covers_their_error) {
    assert_moments_covered(DRIFT_ENGINE_FAST, cases(500));
}

TEST(so_does_that_of_cvode) {
    assert_moments_covered(DRIFT_ENGINE_CVODE, cases(2));
}

/* In the fluid: often close to a wall, and else up to far ahead. */
static cplx random_start(const drift_solver *solver) {
    for (size_t count;;) {
        const drift_cylinder *c = drift_cylinders(solver, &count);
        c += (size_t)uniform(0, (double)count);
        cplx z = CMPLX(c->x, c->y) + c->radius * (1 + log_uniform(1e-5, 10)) * cexp(I * uniform(0, 2 * PI));
        if (uniform(0, 1) < 0.2) z += log_uniform(1, 1e3);
        if (!drift_check_point(solver, creal(z), cimag(z), NULL)) return z;
    }
}

static cplx shift_of(drift_solver *solver, cplx z, double distance, double *error) {
    drift_shift s;
    assert_ok(drift_displacement(solver, &(double){creal(z)}, &(double){cimag(z)}, 1, distance, &s, NULL));
    if (error) *error = s.error;
    if (!error) assert_int_equal(s.status, DRIFT_DONE);
    return CMPLX(s.x, s.y);
}

TEST(a_displacement_is_within_its_estimate_of_the_other_engines) {
    double worst = 0;
    for (long i = 0; i < cases(120); i++) {
        bodies b = random_bodies(i % 20 ? 5 * i + 1 + i % 4 : i / 4);
        double tolerance = i % 4 < 2 ? 1e-10 : log_uniform(1e-10, 1e-4), errors[2];
        drift_solver *loose = solver_of(&b, (drift_engine)(i % 3 > 0), tolerance),
                     *tight = solver_of(&b, DRIFT_ENGINE_CVODE, 1e-12);
        cplx z = random_start(loose);
        double distance = copysign(log_uniform(1e-2, 2e3), uniform(-1, 3));
        cplx found = shift_of(loose, z, distance, &errors[0]),
             wanted = shift_of(tight, z, distance, &errors[1]);
        double ratio = cabs(found - wanted) / (errors[0] + errors[1]);
        worst = fmax(worst, ratio);
        if (!(ratio <= 1 && errors[0] <= tolerance * fmax(cabs(wanted), 1.2)))
            fail_msg("case %ld, r = %.17g, angle = %.17g, at %.17g,%.17g, distance = %.17g, tolerance = %g: "
                     "%g of its estimate %g",
                     i, b.separation, b.angle, creal(z), cimag(z), distance, tolerance, ratio, errors[0]);
        drift_solver_free(loose);
        drift_solver_free(tight);
    }
    print_message("the worst error is %.2f of its estimate\n", worst);
}

/* After the passage the bodies are at x = L, so the particle is L further back from them. */
TEST(a_passage_keeps_area_and_its_reverse_undoes_it) {
    for (long i = 0; i < 60; i++) {
        bodies b = random_bodies(i);
        drift_solver *solver = solver_of(&b, i % 10 == 3 ? DRIFT_ENGINE_CVODE : DRIFT_ENGINE_FAST, 1e-11);
        cplx z = CMPLX(uniform(6, 8), uniform(-3, 3));
        double L = uniform(1, 20), h = 1e-4;
        if (drift_check_point(solver, creal(z) + 2 * h, cimag(z), NULL) == DRIFT_OK && b.separation < 6) {
            cplx there = shift_of(solver, z, L, NULL);
            cplx along = 1 + (shift_of(solver, z + h, L, NULL) - shift_of(solver, z - h, L, NULL)) / (2 * h);
            cplx across =
                I + (shift_of(solver, z + I * h, L, NULL) - shift_of(solver, z - I * h, L, NULL)) / (2 * h);
            double stretching = norm(along) + norm(across);
            assert_near(cimag(conj(along) * across), 1, 1e-6 * stretching * stretching);
            assert_near(shift_of(solver, z + there - L, -L, NULL), -there, 1e-10 * stretching);
        }
        drift_solver_free(solver);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_estimate_of_the_moments_covers_their_error),
        cmocka_unit_test(so_does_that_of_cvode),
        cmocka_unit_test(a_displacement_is_within_its_estimate_of_the_other_engines),
        cmocka_unit_test(a_passage_keeps_area_and_its_reverse_undoes_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
