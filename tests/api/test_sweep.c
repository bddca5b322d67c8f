/* A sweep in memory, against one solver for each of its cells. */
#include "support/support.h"

#include <string.h>

#define SWEEP(held, error, ...)                                                                          \
    drift_sweep_new(NULL, held, (drift_setting[]){__VA_ARGS__}, COUNT(((drift_setting[]){__VA_ARGS__})), \
                    error)

TEST(its_record_has_the_maps_the_axes_and_the_attributes) {
    drift_sweep *sweep = SWEEP(NULL, NULL, {"dx", "linspace(0, 4, 5)"}, {"dy", "1,2,3"}, {"engine", "fast"},
                               {"threads", "3"}, {"length-unit", "mm"});
    drift_record *r = drift_sweep_run(sweep, NULL, NULL, NULL);
    drift_sweep_free(sweep);
    size_t cells;
    const double *area = drift_record_array(r, "area", &cells),
                 *status = drift_record_array(r, "status", NULL);
    assert_int_equal(cells, 15);
    drift_options options = drift_options_default();
    options.engine = DRIFT_ENGINE_FAST;
    for (size_t row = 0; row < 3; row++)
        for (size_t column = 0; column < 5; column++) {
            drift_solver *solver = drift_solver_pair((double)column, (double)row + 1, &options, NULL);
            drift_area_result wanted = {DRIFT_OVERLAP, .area = NAN};
            if (solver) assert_ok(drift_area(solver, &wanted, NULL));
            assert_true(status[5 * row + column] == wanted.status);
            assert_true(solver ? area[5 * row + column] == wanted.area : isnan(area[5 * row + column]));
            drift_solver_free(solver);
        }
    assert_int_equal(drift_record_status(r), DRIFT_DONE);
    assert_string_equal(drift_record_dimension(r, "xi"), "dy dx node");
    assert_string_equal(drift_record_unit(r, "area"), "mm^2");
    assert_int_equal(drift_record_stored_bytes(r, "status"), 1);
    assert_string_equal(drift_record_text(drift_record_attributes(r), "engine", 0), "fast");
    assert_true(*drift_record_array(drift_record_attributes(r), "tolerance", NULL) == 1e-10);
    drift_record_free(r);
}

TEST(bodies_in_memory_are_needed_no_longer_than_it_takes_to_read_them) {
    double x[24], y[24];
    for (int i = 0; i < 24; i++) {
        x[i] = cos(PI * i / 12);
        y[i] = sin(PI * i / 12) / 2;
    }
    drift_outline *oval = drift_outline_points(x, y, COUNT(x), DRIFT_CURVE_SMOOTH, NULL);
    drift_body body = {0, 0, 1, 1, 0, oval};
    drift_held held = {"mine", .bodies = &body, .body_count = 1};
    drift_error error;
    assert_null(SWEEP(&held, &error, {"aspect", "1,2"}));
    assert_non_null(strstr(error.message, "would do nothing"));
    drift_sweep *sweep = SWEEP(&held, NULL, {"radius", "1,2"}, {"tolerance", "1e-4"});
    drift_outline_free(oval);
    drift_record *r = drift_sweep_run(sweep, NULL, NULL, NULL);
    const double *area = drift_record_array(r, "area", NULL);
    assert_true(fabs(area[0] / (PI / 4) - 1) < 1e-3 && fabs(area[1] / PI - 1) < 1e-3); /* pi b^2 */
    drift_record_free(r);
    drift_sweep_free(sweep);
}

static int stop_once_begun(void *sweep) {
    size_t done, total;
    assert_string_equal(drift_sweep_count(sweep, &done, &total), "cells");
    assert_true(done <= total && total == 40000);
    return done > 4;
}

TEST(a_watcher_stops_it) {
    drift_error error;
    drift_sweep *sweep = SWEEP(NULL, NULL, {"dx", "linspace(3, 4, 200)"}, {"dy", "linspace(3, 4, 200)"},
                               {"profiles", "no"}, {"tolerance", "1e-4"}, {"threads", "2"});
    assert_null(drift_sweep_run(sweep, stop_once_begun, sweep, &error));
    assert_int_equal(error.code, DRIFT_ERROR_STOPPED);
    drift_sweep_free(sweep);
}

TEST(the_keys_and_a_measurements_columns_are_listed) {
    drift_record *keys = drift_keys(NULL);
    assert_string_equal(drift_record_text(keys, "name", 0), "separation");
    drift_record_free(keys);
    drift_solver *solver =
        drift_solver_settings(NULL, (drift_setting[]){{"dimensions", "3"}, {"length-unit", "m"}}, 2, NULL);
    drift_record *columns = drift_describe(solver, "volume", NULL);
    assert_string_equal(drift_record_unit(columns, "mixing"), "m^4");
    assert_null(drift_describe(solver, "area", NULL));
    drift_record_free(columns);
    drift_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_record_has_the_maps_the_axes_and_the_attributes),
        cmocka_unit_test(bodies_in_memory_are_needed_no_longer_than_it_takes_to_read_them),
        cmocka_unit_test(a_watcher_stops_it),
        cmocka_unit_test(the_keys_and_a_measurements_columns_are_listed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
