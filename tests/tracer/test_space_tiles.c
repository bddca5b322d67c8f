/* The tiles of many spheres, against the plain sum of the same series. */
#include "support/cases.h"
#include "tracer/flow/potential/body_series.h"
#include "tracer/flow/potential/harmonics.h"
#include "tracer/flow/potential/tiles.h"
#include "tracer/flow/potential/wall_grid.h"
#include "tracer/flow/surroundings.h"

#include <stdlib.h>

/* So many spheres have tiles on their walls too. */
enum { SPHERES = 200, DEGREE = 18, PLACES = 100 * BATCH };

static const space_methods by_harmonics = {.solve = harmonics_solve};

static vector3 random_direction(void) {
    double z = uniform(-1, 1), turn = uniform(0, 2 * PI);
    return (vector3){sqrt(1 - z * z) * cos(turn), sqrt(1 - z * z) * sin(turn), z};
}

/* In a cube, or if it is `flat` in the plane z = 0. The radii are from `smallest` to 1, times the unit. */
static space_flow *random_cloud(double side, double smallest, double unit, bool flat) {
    spheroid bodies[SPHERES];
    for (int k = 0; k < SPHERES;) {
        vector3 place = {uniform(0, side), uniform(0, side), flat ? 0 : uniform(0, side)};
        bodies[k] = (spheroid){scale3(unit, place), unit * log_uniform(smallest, 1), .aspect = 1};
        int j = 0;
        while (j < k && spheroids_contact_factor(&bodies[j], &bodies[k]) > 1.5) j++;
        k += j == k;
    }
    void *f = NULL;
    assert_ok(space_flow_new(&by_harmonics, bodies, SPHERES, &f, NULL));
    return f;
}

/* On walls, among the spheres, and round the whole cloud. */
static void random_places(const space_flow *f, vector3 places[PLACES]) {
    for (int i = 0; i < PLACES;) {
        const space_body *b = &f->bodies[i % SPHERES];
        double distance = i % 4 ? log_uniform(b->a, 30 * f->extent) : b->a * (1 + 1e-12);
        places[i] = along3(b->centre, distance, random_direction());
        i += !space_flow_locate(f, places[i]);
    }
}

/* Each has the first degree of a lone sphere, and others that fall as a close neighbour would make them. */
static body_series *random_series(const space_flow *f) {
    body_series *series = calloc(SPHERES, sizeof *series + SOLID_TERMS(DEGREE) * sizeof(harmonic_term));
    if (!series) abort();
    for (size_t k = 0; k < SPHERES; k++) {
        double x[(DEGREE + 1) * (DEGREE + 1)], decay = uniform(0.1, 0.4);
        series[k] = (body_series){DEGREE - (int)(k % 16),
                                  .terms = (harmonic_term *)(series + SPHERES) + k * SOLID_TERMS(DEGREE)};
        for (int n = 1; n <= DEGREE; n++)
            for (size_t i = harmonic_place(n, 0); i < harmonic_count(n); i++)
                x[i] = uniform(-0.1, 0.1) * pow(decay, n - 1) + (i == 1 ? 1 / sqrt(3) : 0);
        body_series_set(&f->bodies[k], x, &series[k]);
    }
    return series;
}

static solved_field plain_field(const space_flow *f, const body_series *series) {
    return (solved_field){
        {KERNEL_CHOICE(harmonics_velocity), KERNEL_CHOICE(spheroid_surroundings), .data = series},
        .bodies = f->bodies,
        .count = f->count};
}

static tracer_field tiled_field(const space_flow *f, const body_series *series, double accuracy,
                                tiling **tiles) {
    assert_ok(
        tiling_new(&(tiling_request){f->bodies, series, f->count, accuracy, .speed = 1}, NULL, tiles, NULL));
    return (tracer_field){KERNEL_CHOICE(tiled_velocity), KERNEL_CHOICE(tiled_surroundings), .data = *tiles};
}

/* The error is bounded everywhere, and where the field is weak its mean is still a small part of that field.
 */
static void check_velocities(const space_flow *f, const tracer_field *tiled, const tracer_field *plain,
                             double accuracy) {
    static vector3 places[PLACES], found[PLACES], expected[PLACES];
    double relative = 0;
    random_places(f, places);
    field_velocities(tiled, places, PLACES, 0, found);
    field_velocities(plain, places, PLACES, 0, expected);
    for (int i = 0; i < PLACES; i++) {
        double error = length3(subtract3(found[i], expected[i]));
        assert_near(error, 0, 2 * accuracy);
        relative += error / length3(expected[i]) / PLACES;
    }
    assert_near(relative, 0, 2 * accuracy);
}

TEST(tiles_have_the_accuracy_that_is_asked) {
    static const struct {
        double side, smallest, unit, accuracy;
    } cases[] = {{34, 1, 1, 1e-5},
                 {34, 1, 1e-9, 1e-7},
                 {18, 0.02, 1e6, 1e-9},
                 {2000, 0.5, 1, 1e-6},
                 {34, 1, 1, 1e-13}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        space_flow *f = random_cloud(cases[k].side, cases[k].smallest, cases[k].unit, false);
        body_series *series = random_series(f);
        tiling *tiles;
        tracer_field tiled = tiled_field(f, series, cases[k].accuracy, &tiles);
        solved_field plain = plain_field(f, series);
        check_velocities(f, &tiled, &plain.field, cases[k].accuracy);
        tiling_free(tiles);
        free(series);
        tracer_family.free_flow(f);
    }
}

/* So no step is longer than is safe, or much shorter than it need be. */
TEST(tiles_bound_the_surroundings_from_below) {
    static vector3 places[PLACES];
    space_flow *f = random_cloud(40, 0.3, 1, false);
    body_series *series = random_series(f);
    tiling *tiles;
    tracer_field tiled = tiled_field(f, series, 1e-5, &tiles);
    solved_field plain = plain_field(f, series);
    random_places(f, places);
    for (int first = 0; first < PLACES; first += BATCH) {
        probes at = {.count = BATCH};
        batch_row clearances[2], lengths[2];
        for (int i = 0; i < BATCH; i++) probes_set(&at, i, places[first + i]);
        tiled.surroundings(&tiled, &at, clearances[0], lengths[0]);
        plain.field.surroundings(&plain.field, &at, clearances[1], lengths[1]);
        for (int i = 0; i < BATCH; i++) {
            assert_near(lengths[0][i] / lengths[1][i], 0.6, 0.4 + 1e-12);
            assert_near(clearances[0][i] / clearances[1][i], 0.55, 0.45 + 1e-12);
        }
    }
    tiling_free(tiles);
    free(series);
    tracer_family.free_flow(f);
}

/* At points of the walls at which it was not fitted. A flat school's plane is one of symmetry. */
TEST(a_tiled_field_leaks_no_more_than_it_says) {
    space_flow *f = random_cloud(90, 1, 1, true);
    const solved_field *field;
    assert_ok(space_flow_field(f, 4, &field, NULL));
    assert_true(field->field.velocity == KERNEL_CHOICE(tiled_velocity));
    assert_true(field_shortfall(field, 4) == 0);
    for (const space_body *b = f->bodies; b < f->bodies + f->count; b++) {
        double through = 0, displaced = 0;
        for (int i = 0; i < 200; i++) {
            vector3 normal = random_direction(), place = along3(b->centre, b->a, normal), u;
            field_velocities(&field->field, &place, 1, 0, &u);
            through += fabs(dot3(u, normal) - normal.x);
            displaced += fabs(normal.x);
        }
        assert_near(through / displaced, 0, 1.5 * field->leak);
        vector3 ahead = along3(b->centre, b->a, (vector3){1, 0, 0}), u;
        field_velocities(&field->field, &ahead, 1, 0, &u);
        assert_true(u.z == 0);
    }
    tracer_family.free_flow(f);
}

/* The second run also has narrower vectors, if the processor has AVX-512. */
TEST(a_solve_has_the_same_bits_on_any_threads_and_in_any_batch) {
    static vector3 places[PLACES], found[2][PLACES];
    space_flow *f = random_cloud(40, 1, 1, false);
    random_places(f, places);
    bool is_wide = instruction_set_choose() == ISA_AVX512;
    for (int run = 0; run < 2; run++) {
        if (run && is_wide) setenv(ISA_LIMIT, "avx2", 1);
        void *copy = NULL;
        const solved_field *field;
        watch w = {.threads = run ? 3 : 1};
        assert_ok(space_flow_new(&by_harmonics, f->given, f->count, &copy, NULL));
        tracer_family.attach(copy, &w, false);
        assert_ok(space_flow_field(copy, 4, &field, NULL));
        size_t batch = run ? 5 : PLACES;
        for (size_t i = 0; i < PLACES; i += batch)
            field_velocities(&field->field, places + i, batch, 1e-6, found[run] + i);
        tracer_family.free_flow(copy);
    }
    if (is_wide) unsetenv(ISA_LIMIT);
    assert_memory_equal(found[0], found[1], sizeof *found);
    tracer_family.free_flow(f);
}

static bool stop_at_zero(void *data) {
    int *questions = data;
    return --*questions <= 0;
}

TEST(a_solve_may_be_stopped_anywhere) {
    space_flow *f = random_cloud(40, 1, 1, false);
    for (int last = 1; last < 500; last += 1 + last / 2) {
        const solved_field *field;
        int questions = last;
        watch w = {stop_at_zero, .data = &questions};
        tracer_family.attach(f, &w, false);
        assert_int_equal(space_flow_field(f, 4, &field, NULL), DRIFT_ERROR_STOPPED);
    }
    tracer_family.free_flow(f);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiles_have_the_accuracy_that_is_asked),
        cmocka_unit_test(tiles_bound_the_surroundings_from_below),
        cmocka_unit_test(a_tiled_field_leaks_no_more_than_it_says),
        cmocka_unit_test(a_solve_has_the_same_bits_on_any_threads_and_in_any_batch),
        cmocka_unit_test(a_solve_may_be_stopped_anywhere)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
