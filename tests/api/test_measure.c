/* drift_measure, against the functions for particular measurements. */
#include "support/support.h"

#include <string.h>

#define MEASURE(solver, name, error, ...)                                                                \
    drift_measure(solver, name, (drift_setting[]){__VA_ARGS__}, COUNT(((drift_setting[]){__VA_ARGS__})), \
                  error)

static drift_solver *fast_pair(void) {
    drift_options options = drift_options_default();
    options.engine = DRIFT_ENGINE_FAST;
    return drift_solver_pair(3, 1, &options, NULL);
}

static const double *array_of(const drift_record *r, const char *name, size_t length) {
    size_t count;
    const double *values = drift_record_array(r, name, &count);
    assert_int_equal(count, length);
    return values;
}

TEST(a_single_record_has_values_words_and_arrays) {
    drift_solver *solver = fast_pair();
    drift_area_result wanted;
    double heights[2];
    assert_ok(drift_area(solver, &wanted, NULL));
    assert_ok(drift_dividing_heights(solver, heights, NULL));
    drift_record *r = drift_measure(solver, "area", NULL, 0, NULL);
    drift_solver_free(solver);
    assert_int_equal(drift_record_status(r), DRIFT_DONE);
    assert_string_equal(drift_record_name(r, 0), "area");
    assert_true(*array_of(r, "area", 1) == wanted.area && *array_of(r, "nodes", 1) == (double)wanted.nodes);
    assert_memory_equal(array_of(r, "dividing_heights", 2), heights, sizeof heights);
    assert_string_equal(drift_record_dimension(r, "area"), "");
    assert_string_equal(drift_record_dimension(r, "dividing_heights"), "body");
    assert_string_equal(drift_record_type(r, "nodes"), "whole");
    assert_string_equal(drift_record_text(r, "engine", 0), "fast");
    assert_null(drift_record_text(r, "area", 0));
    assert_null(drift_record_text(r, "engine", 1));
    assert_null(array_of(r, "xi", 0));
    drift_record_free(r);
}

TEST(a_table_has_the_rows_of_the_command) {
    drift_solver *solver = fast_pair();
    drift_shift shifts[2];
    assert_ok(drift_displacement(solver, (double[]){0, 5}, (double[]){0.25, 0.25}, 2, 12, shifts, NULL));
    drift_record *r =
        MEASURE(solver, "displacement", NULL, {"x", "0,5"}, {"y", "0.25"}, {"distance", "1,12"});
    assert_true(array_of(r, "shift_x", 4)[3] == shifts[1].x && isnan(array_of(r, "shift_y", 4)[2]));
    assert_string_equal(drift_record_text(r, "status", 2), "overlap");
    assert_int_equal(drift_record_status(r), DRIFT_DONE);
    assert_null(drift_record_name(r, 6));
    drift_record_free(r);

    char text[3][DRIFT_TEXT_SIZE];
    assert_ok(drift_velocity_text(solver, 5, 0.25, text, NULL));
    r = MEASURE(solver, "velocity", NULL, {"x", "0,5"}, {"y", "0.25"});
    assert_null(drift_record_text(r, "u", 0));
    assert_string_equal(drift_record_text(r, "v", 1), text[1]);
    drift_record_free(r);
    drift_solver_free(solver);
}

TEST(flags_hold_for_one_call) {
    drift_solver *solver =
        drift_solver_words((const char *[]){"--dx", "3", "--dy=1", "--distance", "1,2"}, 5, NULL);
    drift_mixing_result wanted;
    assert_ok(drift_mixing(solver, &(double){5}, 1, 1e-4, &wanted, NULL));
    drift_record *r =
        MEASURE(solver, "mixing", NULL, {"distance", "5"}, {"tolerance", "1e-4"}, {"density", "0.5e-1"});
    assert_true(*array_of(r, "mixing", 1) == wanted.mixing && *array_of(r, "diffusivity", 1) > 0);
    assert_non_null(strstr(drift_record_note(r, 0), "beyond the dilute range"));
    drift_record_free(r);
    r = drift_measure(solver, "mixing", NULL, 0, NULL);
    assert_true(array_of(r, "distance", 2)[1] == 2 && !array_of(r, "diffusivity", 0) &&
                !drift_record_note(r, 0));
    drift_record_free(r);
    drift_solver_free(solver);
}

static void assert_refused(const drift_record *r, const drift_error *error, const char *words) {
    assert_null(r);
    assert_int_equal(error->code, DRIFT_ERROR_INPUT);
    if (!strstr(error->message, words)) fail_msg("'%s' lacks '%s'", error->message, words);
}

TEST(no_flag_is_ignored) {
    drift_solver *solver = fast_pair();
    drift_error e;
    assert_refused(drift_measure(solver, "sweep", NULL, 0, &e), &e, "which has: area, mixing");
    assert_refused(drift_measure(solver, NULL, NULL, 0, &e), &e, "no measurement");
    assert_refused(drift_measure(solver, "mixing", NULL, 0, &e), &e, "needs --distance");
    assert_refused(MEASURE(solver, "area", &e, {"distance", "1"}), &e, "does not apply to area");
    assert_refused(MEASURE(solver, "trace", &e, {"y0", "2"}, {"rule", "paper"}), &e,
                   "does not apply to trace");
    assert_refused(MEASURE(solver, "area", &e, {"dx", "4"}), &e, "dx is fixed");
    assert_refused(MEASURE(solver, "velocity", &e, {"at", "0,2"}, {"digits", "40"}), &e, "digits is fixed");
    assert_refused(MEASURE(solver, "area", &e, {"format", "csv"}), &e, "for printing");
    assert_refused(MEASURE(solver, "profile", &e, {"y-inf", "1"}, {"y_inf", "2"}), &e, "repeated");
    assert_null(MEASURE(solver, "area", NULL, {"tolerance", NULL}));
    drift_solver_free(solver);
}

static int stop_at_once(void *data, const drift_progress *progress) {
    (void)data, (void)progress;
    return 1;
}

TEST(the_watcher_stops_it) {
    drift_solver *solver = fast_pair();
    drift_error error;
    drift_solver_watch(solver, stop_at_once, NULL);
    assert_null(MEASURE(solver, "velocity", &error, {"at", "0,2"}));
    assert_int_equal(error.code, DRIFT_ERROR_STOPPED);
    drift_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_single_record_has_values_words_and_arrays),
        cmocka_unit_test(a_table_has_the_rows_of_the_command), cmocka_unit_test(flags_hold_for_one_call),
        cmocka_unit_test(no_flag_is_ignored), cmocka_unit_test(the_watcher_stops_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
