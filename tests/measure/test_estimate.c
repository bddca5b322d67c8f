/* area_error against the true error, which Darwin's theorem gives. */
#include "support/support.h"

#include <stdlib.h>

static void assert_covered(drift_engine engine, int cells) {
    const char *factor = getenv("MORE_CELLS");
    for (long i = cells * (factor ? strtol(factor, NULL, 10) : 1); i > 0; i--) {
        drift_options options = drift_options_default();
        options.engine = engine;
        options.tolerance = log_uniform(1e-12, 0.5);
        double r = 2 + (i % 2 ? uniform(0.05, 5) : log_uniform(1e-10, 1e3)), tilt = log_uniform(1e-8, 1);
        double angle = i % 5 ? uniform(0, PI / 2) : i % 10 ? tilt : PI / 2 - tilt;
        drift_solver *solver = drift_solver_polar(r, angle, &options, NULL);
        drift_area_result result;
        assert_ok(drift_area(solver, &result, NULL));
        if (!(fabs(result.area - result.added_mass) <= result.area_error))
            fail_msg("r = %.17g, angle = %.17g, tolerance = %.17g", r, angle, options.tolerance);
        drift_solver_free(solver);
    }
}

TEST(the_fast_engines_estimate_covers_its_error_at_every_tolerance) {
    assert_covered(DRIFT_ENGINE_FAST, 2000);
}

TEST(so_does_that_of_cvode) {
    assert_covered(DRIFT_ENGINE_CVODE, 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fast_engines_estimate_covers_its_error_at_every_tolerance),
        cmocka_unit_test(so_does_that_of_cvode)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
