/* The fields round spheres and spheroids, against each other and against the conditions that define them. */
#include "support/cases.h"
#include "tracer/flow/potential/axial.h"
#include "tracer/flow/potential/axial_kernel.h"
#include "tracer/flow/potential/harmonics.h"
#include "tracer/measure/particle.h"

#include <stdlib.h>

static const space_methods by_harmonics = {.solve = harmonics_solve}, by_dipoles = {.solve = axial_solve};

static space_flow *make(const space_methods *methods, const spheroid *bodies, size_t count) {
    void *f = NULL;
    assert_ok(space_flow_new(methods, bodies, count, &f, NULL));
    return f;
}

static vector3 velocity_at(space_flow *f, int digits, vector3 place) {
    const solved_field *field;
    vector3 velocity;
    assert_ok(space_flow_field(f, digits, &field, NULL));
    field_velocities(&field->field, &place, 1, 0, &velocity);
    return velocity;
}

static vector3 random_direction(void) {
    double z = uniform(-1, 1), turn = uniform(0, 2 * PI);
    return (vector3){sqrt(1 - z * z) * cos(turn), sqrt(1 - z * z) * sin(turn), z};
}

/* The point of the wall for a direction, and the normal there. */
static vector3 wall_point(const space_body *b, vector3 e, vector3 *normal) {
    vector3 across = along3(scale3(e.x, b->axes[0]), e.y, b->axes[1]);
    *normal = along3(scale3(1 / b->b, across), e.z / b->a, b->axes[2]);
    *normal = scale3(1 / length3(*normal), *normal);
    return along3(along3(b->centre, b->b, across), b->a * e.z, b->axes[2]);
}

TEST(dipoles_and_harmonics_agree_on_two_spheres) {
    for (int trial = 0; trial < 5; trial++) {
        double radius = log_uniform(0.2, 2);
        spheroid bodies[] = {{.radius = 1, .aspect = 1},
                             {scale3(1 + radius + uniform(0.8, 3), random_direction()), radius, .aspect = 1}};
        space_flow *first = make(&by_dipoles, bodies, 2), *second = make(&by_harmonics, bodies, 2);
        for (int i = 0; i < 50; i++) {
            vector3 place = along3(first->bodies[i % 2].centre, bodies[i % 2].radius * log_uniform(1, 1.3),
                                   random_direction());
            assert_near(length3(subtract3(velocity_at(first, 12, place), velocity_at(second, 11, place))), 0,
                        1e-9);
        }
        tracer_family.free_flow(first);
        tracer_family.free_flow(second);
    }
}

/* The kernel has two ways to an inverse root, for dipoles in turn. Here each is for one unit dipole, at a
 * distance r across its axis, where the velocity is 1 / r^3. */
TEST(a_dipole_is_right_to_rounding_at_any_distance) {
    axial_dipoles *line = calloc(1, sizeof *line + 2 * sizeof(axial_dipole));
    if (!line) abort();
    *line = (axial_dipoles){.axis = {1, 0, 0}, .side = {0, 1, 0}, .count = 2};
    tracer_field field = {KERNEL_CHOICE(axial_velocity), .data = line};
    for (int i = 0; i < 20000; i++) {
        for (int k = 0; k < 2; k++) line->dipoles[k].along = k == i % 2;
        vector3 place = {0, log_uniform(1e-20, 1e50), 0}, velocity;
        field_velocities(&field, &place, 1, 0, &velocity);
        assert_near((double)(velocity.x * powl(place.y, 3) - 1), 0, 5 * DBL_EPSILON);
    }
    free(line);
}

static const spheroid mixed[] = {
    {{0, 0, 0}, 1.5, 0.2, 0.4, -0.3}, {{-1, 2.5, 0.5}, 0.3, 3, 1, 0.5}, {{1, -0.5, 2.4}, 0.7, 1, 0, 0}};

/* Away from the points at which it was fitted. Its gradient has no trace and is symmetric. */
TEST(a_group_of_spheroids_has_a_potential_flow_that_crosses_no_wall) {
    const double h = 1e-5;
    space_flow *f = make(&by_harmonics, mixed, COUNT(mixed));
    for (int i = 0; i < 150; i++) {
        vector3 normal, place = wall_point(&f->bodies[i % 3], random_direction(), &normal), slopes[3];
        assert_near(dot3(velocity_at(f, 9, place), normal), normal.x, 1e-7);
        place = along3(place, 0.1, normal);
        for (int k = 0; k < 3; k++) {
            vector3 step = {h * (k == 0), h * (k == 1), h * (k == 2)};
            slopes[k] = scale3(0.5 / h, subtract3(velocity_at(f, 9, add3(place, step)),
                                                  velocity_at(f, 9, subtract3(place, step))));
        }
        assert_near(slopes[0].x + slopes[1].y + slopes[2].z, 0, 1e-6);
        assert_near(length3((vector3){slopes[1].z - slopes[2].y, slopes[2].x - slopes[0].z,
                                      slopes[0].y - slopes[1].x}),
                    0, 1e-6);
    }
    tracer_family.free_flow(f);
}

TEST(a_thin_or_nearly_round_body_has_its_closed_form) {
    static const double aspects[] = {0.01, 0.999999, 1.000001, 100};
    for (size_t k = 0; k < COUNT(aspects); k++) {
        space_flow *f = make(&by_harmonics, &(spheroid){{0}, 1, aspects[k], 0.7, 0.2}, 1);
        for (int i = 0; i < 50; i++) {
            vector3 normal, place = wall_point(f->bodies, random_direction(), &normal);
            assert_near(dot3(velocity_at(f, 12, place), normal), normal.x, 1e-10);
        }
        tracer_family.free_flow(f);
    }
}

/* A lane leaves out other degrees than its neighbours, and ends its path at another step. */
TEST(a_path_does_not_depend_on_its_batch) {
    enum { PATHS = 37 };
    path_request requests[PATHS];
    path_result together[PATHS], alone;
    const solved_field *field;
    space_flow *f = make(&by_harmonics, mixed, COUNT(mixed));
    assert_ok(space_flow_field(f, 6, &field, NULL));
    path_context context = {&field->field, .engine = DRIFT_ENGINE_FAST};
    for (int i = 0; i < PATHS; i++) requests[i] = whole_path(f, uniform(-2, 2), uniform(-2, 2), 4 + i % 3);
    assert_ok(tracer_follow(&context, requests, PATHS, together, NULL, NULL));
    for (int i = 0; i < PATHS; i++) {
        assert_ok(tracer_follow(&context, &requests[i], 1, &alone, NULL, NULL));
        assert_true(alone.energy > 0);
        assert_memory_equal(&alone, &together[i], sizeof alone);
    }
    tracer_family.free_flow(f);
}

TEST(spheroids_touch_where_geometry_says) {
    spheroid needle = {{0}, 2, 0.1, 0, 0}, beside = {{0, 1, 0}, 2, 0.1, 0, 0},
             crossed = {{0, 0, 1}, 2, 0.1, PI / 2, 0}, ahead = {{3, 0, 0}, 0.5, 4, 0, 0};
    assert_near(spheroids_contact_factor(&needle, &beside), 1 / 0.4, 1e-12);
    assert_near(spheroids_contact_factor(&needle, &crossed), 1 / 0.4, 1e-12);
    assert_near(spheroids_contact_factor(&needle, &ahead), 3 / 2.5, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dipoles_and_harmonics_agree_on_two_spheres),
        cmocka_unit_test(a_dipole_is_right_to_rounding_at_any_distance),
        cmocka_unit_test(a_group_of_spheroids_has_a_potential_flow_that_crosses_no_wall),
        cmocka_unit_test(a_thin_or_nearly_round_body_has_its_closed_form),
        cmocka_unit_test(a_path_does_not_depend_on_its_batch),
        cmocka_unit_test(spheroids_touch_where_geometry_says)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
