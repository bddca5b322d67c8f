/* The parts of the flows of tracks, each against its own definition; and tracks from memory. */
#include "numerics/strata.h"
#include "support/cases.h"
#include "tracer/flow/tracks/lone_body.h"
#include "tracer/measure/tracks/sampler.h"
#include "tracer/path/tracks/request.h"

#include <stdlib.h>

static vector3 random_vector(int dimensions, double size) {
    return (vector3){uniform(-size, size), uniform(-size, size), dimensions == 3 ? uniform(-size, size) : 0};
}

static vector3 shift_by_engine(int dimensions, double radius, const cubic *piece, vector3 place) {
    lone_body body = {dimensions, radius, *piece, cubic_top_speed(piece)};
    tracer_field field = {KERNEL_CHOICE(lone_velocity), KERNEL_CHOICE(lone_surroundings), &body, 0};
    path_request request = piece_request(14, 1e-15);
    request.base = place;
    path_result found;
    assert_ok(
        tracer_follow(&(path_context){&field, .engine = DRIFT_ENGINE_FAST}, &request, 1, &found, NULL, NULL));
    return found.shift;
}

TEST(at_its_reach_a_stretchs_formula_is_about_as_good_as_it_was_asked_to_be) {
    double worst = 0;
    for (int round = 0; round < 600; round++) {
        int dimensions = 2 + round % 2;
        double radius = pow(10, uniform(-1, 1)), size = radius * pow(10, uniform(-2, 2)),
               allowed = radius * pow(10, uniform(-11, -3));
        cubic piece = {{random_vector(dimensions, 9), random_vector(dimensions, size),
                        random_vector(dimensions, size / 2), random_vector(dimensions, size / 3)}};
        cubic halves[] = {cubic_part(&piece, 0, 0.3), cubic_part(&piece, 0.3, 1)};
        stretch first = stretch_of_piece(&halves[0]), second = stretch_of_piece(&halves[1]),
                whole = stretches_join(&first, &second);
        vector3 direction = random_vector(dimensions, 1);
        vector3 place =
            along3(whole.bound.centre,
                   stretch_reach(&whole, dimensions, radius, allowed) / length3(direction), direction);
        probes at = {.count = 1};
        batch_row shifts[3];
        for (int i = 0; i < BATCH; i++) probes_set(&at, i, place);
        KERNEL_CHOICE(stretch_shifts)(&whole, dimensions, radius, &at, shifts);
        double error =
            length3(subtract3(batch_vector(shifts, 0), shift_by_engine(dimensions, radius, &piece, place))) /
            allowed;
        assert_true(error < 3);
        worst = fmax(worst, error);
    }
    assert_true(worst > 0.3);
}

/* The mean over stratified points of a function of the unit cube, and its standard error. */
static double stratified_mean(const strata *s, int dimensions, uint32_t round,
                              double (*function)(const void *, const double *), const void *data,
                              stratum_sample *samples, double *error) {
    double sum = 0, variance = 0;
    for (size_t i = 0; i < s->count; i++) {
        for (int which = 0; which < 2; which++) {
            double u[3] = {0};
            stratum_point(s->cells[i], round, which, dimensions, u);
            samples[i].values[which] = function(data, u);
        }
        sum += stratum_sum(s->cells[i], samples[i]);
        variance += stratum_variance(s->cells[i], samples[i]);
    }
    *error = sqrt(variance);
    return sum;
}

/* Its integral over the square is 7/2. */
static double ridge(const void *data, const double *u) {
    (void)data;
    return pow(log(fabs(u[0] - u[1]) + DBL_MIN), 2);
}

TEST(strata_find_a_ridge_and_their_scatter_is_the_true_one) {
    enum { ROUNDS = 600 };
    strata s, even;
    static stratum_sample samples[1 << 14];
    double error, even_variances = 0, squares = 0, variances = 0;
    assert_true(strata_start(&s, 8) && strata_start(&even, 12));
    for (uint32_t round = 1; round < 3; round++) {
        stratified_mean(&s, 2, round, ridge, NULL, samples, &error);
        assert_true(strata_refine(&s, samples, 4.0 * (double)s.count));
    }
    for (uint32_t round = 3; round < 3 + ROUNDS; round++) {
        squares += pow(stratified_mean(&s, 2, round, ridge, NULL, samples, &error) - 3.5, 2);
        variances += error * error;
        stratified_mean(&even, 2, round, ridge, NULL, samples, &error);
        even_variances += error * error;
    }
    assert_true(variances * pow((double)s.count, 2) < 0.8 * even_variances * pow((double)even.count, 2));
    assert_true(squares > 0.7 * variances && squares < 1.4 * variances);
    free(s.cells);
    free(even.cells);
}

/* exp(-r^2 / 36), whose integral is (36 pi)^(d / 2). */
static double weighted_bell(const void *data, const double *u) {
    double weight;
    vector3 place = sampler_place(data, u, &weight);
    return weight * exp(-dot3(place, place) / 36);
}

TEST(the_samplers_weights_integrate_any_function) {
    enum { BODIES = 40, SAMPLES = 5 };
    static stratum_sample samples[1 << 14];
    for (int dimensions = 2; dimensions < 4; dimensions++) {
        track tracks[BODIES];
        double times[BODIES * SAMPLES], error;
        vector3 places[BODIES * SAMPLES];
        for (size_t i = 0; i < COUNT(times); i++) {
            tracks[i / SAMPLES] = (track){0, i - i % SAMPLES, SAMPLES, .radius = uniform(0.1, 0.5)};
            times[i] = (double)(i % SAMPLES);
            places[i] = i % SAMPLES ? add3(places[i - 1], random_vector(dimensions, 2))
                                    : random_vector(dimensions, 10);
        }
        motion m = {.record = {dimensions, tracks, BODIES, times, places, COUNT(times)}};
        tracks_flow f = {&m, .dimensions = dimensions};
        const sampler *where;
        strata s;
        assert_ok(motion_fit(&m, NULL));
        assert_ok(sampler_get(&f, (window){3.5, 0}, &where, NULL));
        assert_true(strata_start(&s, 14));
        double exact = pow(36 * PI, dimensions / 2.0),
               found = stratified_mean(&s, dimensions, 1, weighted_bell, where, samples, &error);
        assert_true(fabs(found - exact) < 4 * error && error < 0.01 * exact);
        kept_result_clear(&f.sampler);
        free(m.slopes);
        free(s.cells);
    }
}

TEST(tracks_from_memory_give_a_lone_cylinders_displacement) {
    const double places[] = {0, 0, NAN, NAN, 6, 0}, times[] = {10, 11, 13};
    drift_error error;
    drift_solver *tracked = drift_solver_tracks(&(drift_track_array){places, 3, 1, 2, times, (double[]){1}},
                                                &(drift_setting){"tolerance", "1e-9"}, 1, &error);
    drift_solver *steady = drift_solver_cylinders(&(drift_cylinder){0, 0, 1}, 1, NULL, &error);
    assert_true(tracked && steady);
    drift_record *found = drift_measure(tracked, "displacement",
                                        (drift_setting[]){{"at", "2,0.3"}, {"duration", "2"}}, 2, &error);
    drift_shift wanted;
    assert_ok(drift_displacement(steady, &(double){2}, &(double){0.3}, 1, 4, &wanted, &error));
    assert_true(found && drift_record_status(found) == DRIFT_DONE &&
                !drift_record_array(found, "shift_z", NULL));
    assert_near(
        CMPLX(*drift_record_array(found, "shift_x", NULL), *drift_record_array(found, "shift_y", NULL)),
        CMPLX(wanted.x, wanted.y), 1e-8);
    assert_int_equal(drift_area(tracked, &(drift_area_result){0}, &error), DRIFT_ERROR_INPUT);
    assert_null(drift_solver_tracks(NULL, NULL, 0, &error));
    drift_record_free(found);
    drift_solver_free(tracked);
    drift_solver_free(steady);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(at_its_reach_a_stretchs_formula_is_about_as_good_as_it_was_asked_to_be),
        cmocka_unit_test(strata_find_a_ridge_and_their_scatter_is_the_true_one),
        cmocka_unit_test(the_samplers_weights_integrate_any_function),
        cmocka_unit_test(tracks_from_memory_give_a_lone_cylinders_displacement)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
