#include "streamline/api/solver.h"
#include "support/support.h"

#include <pthread.h>
#include <string.h>

typedef struct {
    int kind;
    drift_area_result result;
} task;

static void *compute(void *data) {
    task *t = data;
    drift_options options = drift_options_default();
    options.engine = t->kind % 2 ? DRIFT_ENGINE_FAST : DRIFT_ENGINE_CVODE;
    options.tolerance = 1e-5;
    drift_solver *solver =
        t->kind < 2 ? drift_solver_pair(2.001, 0.1, &options, NULL)
                    : drift_solver_cylinders((drift_cylinder[]){{0, 0, 1}, {5, 2, 0.5}}, 2, &options, NULL);
    drift_area(solver, &t->result, NULL);
    drift_solver_free(solver);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    return NULL;
}

TEST(threads_get_the_same_bits) {
    pthread_t threads[8];
    task tasks[8];
    for (int i = 0; i < 8; i++) {
        tasks[i].kind = i % 4;
        assert_int_equal(pthread_create(&threads[i], NULL, compute, &tasks[i]), 0);
    }
    for (int i = 0; i < 8; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < 4; i++) {
        task alone = {.kind = i};
        compute(&alone);
        assert_int_equal(alone.result.status, DRIFT_DONE);
        assert_true(alone.result.area == tasks[i].result.area &&
                    alone.result.area == tasks[i + 4].result.area);
    }
}

TEST(the_added_mass_only_checks) {
    drift_area_result before, after;
    drift_solver *solver = drift_solver_pair(3, 2, NULL, NULL);
    assert_ok(drift_area(solver, &before, NULL));
    solver_flow(solver)->facts.added_mass[0] *= 1 + 1e-9;
    assert_ok(drift_area(solver, &after, NULL));
    assert_true(after.area == before.area && after.area_error == before.area_error);
    assert_int_equal(before.status, DRIFT_DONE);
    assert_int_equal(after.status, DRIFT_INEXACT);
    drift_solver_free(solver);
}

TEST(errors_name_the_value) {
    drift_error error;
    drift_options options = drift_options_default();
    assert_null(drift_solver_pair(1, 1, NULL, &error));
    assert_int_equal(error.code, DRIFT_ERROR_OVERLAP);
    assert_null(drift_solver_polar(NAN, 0, NULL, &error));
    assert_non_null(strstr(error.message, "separation = nan"));
    assert_null(drift_solver_cylinders(&(drift_cylinder){0, 0, -2}, 1, NULL, &error));
    assert_non_null(strstr(error.message, "radius = -2"));
    options.digits = 5;
    assert_null(drift_solver_pair(3, 1, &options, &error));
    assert_non_null(strstr(error.message, "digits = 5"));
    assert_null(drift_solver_cylinders(NULL, 0, NULL, NULL));
}

TEST(shapes_and_wakes_are_in_the_library) {
    drift_area_result result, again;
    drift_mixing_result mixing;
    drift_outline *square =
        drift_outline_points((double[]){1, 0, -1, 0}, (double[]){0, 1, 0, -1}, 4, DRIFT_CURVE_AUTO, NULL);
    assert_non_null(strstr(drift_outline_note(square, 0), "4 corners"));
    drift_solver *solver = drift_solver_bodies(&(drift_body){5, 1, 2, 1, 0.3, square}, 1, NULL, NULL);
    drift_outline_free(square);
    assert_ok(drift_area(solver, &result, NULL));
    assert_near(result.area, 4 * 2.3768792305, 4e-6);
    assert_ok(drift_mixing(solver, &(double){1}, 1, 0, &mixing, NULL));
    assert_ok(drift_area(solver, &again, NULL));
    assert_true(result.status == DRIFT_DONE && mixing.status == DRIFT_DONE && again.area == result.area);
    drift_solver_free(solver);

    solver = drift_solver_wake(1.1, NULL, NULL);
    assert_near(drift_trapped_area(solver), 8.266465516543e-02, 1e-12);
    assert_true(drift_wall(solver, 1, NULL, NULL, 0) > 10 && !drift_wall(solver, 2, NULL, NULL, 0));
    drift_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_get_the_same_bits), cmocka_unit_test(the_added_mass_only_checks),
        cmocka_unit_test(errors_name_the_value), cmocka_unit_test(shapes_and_wakes_are_in_the_library)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
