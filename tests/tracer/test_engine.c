/* The tracer engine takes any field: those of the plane's own solver, and one that is not steady. */
#include "support/cases.h"
#include "tracer/path/path.h"

#include <string.h>

#define TOLERANCE 1e-12
static const drift_engine engines[] = {DRIFT_ENGINE_FAST, DRIFT_ENGINE_CVODE};

static path_request request_at(vector3 place, double from, double to) {
    return (path_request){place,           from, to, .tolerance = TOLERANCE, .energy_tolerance = TOLERANCE,
                          .max_steps = 1e5};
}

/* ---- The plane's flows */

static void plane_velocity(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    size_t inexact;
    assert_ok(drift_velocities((drift_solver *)field->data, at->place[0], at->place[1], (size_t)at->count,
                               velocity[0], velocity[1], NULL, &inexact, NULL));
    memset(velocity[2], 0, sizeof velocity[2]);
}

/* A step that enters a body finds no velocity there, and is rejected. */
static void plane_surroundings(const tracer_field *field, const probes *at, batch_row clearance,
                               batch_row length) {
    (void)field;
    for (int i = 0; i < at->count; i++) clearance[i] = length[i] = 0.3;
}

static void check_plane_flow(const drift_setting *flags, size_t count) {
    enum { PARTICLES = 20 };
    drift_solver *solver = drift_solver_settings(NULL, flags, count, NULL);
    assert_non_null(solver);
    tracer_field field = {plane_velocity, plane_surroundings, solver, 1};
    double x[PARTICLES], y[PARTICLES], distance = uniform(0, 1) < 0.7 ? 9 : -7;
    drift_shift wanted[PARTICLES];
    path_request requests[PARTICLES];
    path_result found[PARTICLES];
    for (int i = 0; i < PARTICLES; i++) {
        do {
            x[i] = uniform(-5, 5);
            y[i] = uniform(-2, 3);
        } while (drift_check_point(solver, x[i], y[i], NULL));
        requests[i] = request_at((vector3){x[i], y[i], 0}, 0, distance);
    }
    assert_ok(drift_displacement(solver, x, y, PARTICLES, distance, wanted, NULL));
    for (size_t k = 0; k < COUNT(engines); k++) {
        assert_ok(tracer_follow(&(path_context){&field, .engine = engines[k]}, requests, PARTICLES, found,
                                NULL, NULL));
        for (int i = 0; i < PARTICLES; i++) {
            assert_near(CMPLX(found[i].shift.x, found[i].shift.y), CMPLX(wanted[i].x, wanted[i].y), 1e-8);
            assert_true(found[i].shift.z == 0);
        }
    }
    drift_solver_free(solver);
}

TEST(the_planes_flows_give_the_streamline_solvers_displacements) {
    check_plane_flow((drift_setting[]){{"dx", "3"}, {"dy", "1"}, {"engine", "fast"}}, 3);
    check_plane_flow((drift_setting[]){{"dx", "3"}, {"dy", "1"}, {"radius", "0.8"}, {"aspect", "1"}}, 4);
    check_plane_flow((drift_setting[]){{"aspect", "0.4"}, {"tilt", "30deg"}}, 2);
    check_plane_flow((drift_setting[]){{"wake", "1.5"}}, 1);
}

/* ---- A unit sphere, which is steady in its own frame, or moves through the laboratory at a changing speed
 */

static double gone(double t) {
    return t + 0.9 * sin(t);
}

static vector3 from_sphere(const tracer_field *field, const probes *at, int i) {
    return (vector3){at->place[0][i] - (field->frame_speed == 0 ? gone(at->time[i]) : 0), at->place[1][i],
                     at->place[2][i]};
}

static void sphere_velocity(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    for (int i = 0; i < at->count; i++) {
        vector3 r = from_sphere(field, at, i);
        double speed = field->frame_speed == 0 ? 1 + 0.9 * cos(at->time[i]) : 1,
               strength = speed / (2 * pow(length3(r), 3));
        vector3 u = scale3(strength, along3((vector3){-1, 0, 0}, 3 * r.x / dot3(r, r), r));
        velocity[0][i] = u.x;
        velocity[1][i] = u.y;
        velocity[2][i] = u.z;
    }
}

static void sphere_surroundings(const tracer_field *field, const probes *at, batch_row clearance,
                                batch_row length) {
    for (int i = 0; i < at->count; i++) {
        clearance[i] = length3(from_sphere(field, at, i)) - 1;
        length[i] = (clearance[i] + 1) / 2;
    }
}

static const tracer_field steady = {sphere_velocity, sphere_surroundings, NULL, 1},
                          unsteady = {sphere_velocity, sphere_surroundings, NULL, 0};

static path_result follow_one(const tracer_field *field, drift_engine engine, path_request request,
                              trajectory *kept) {
    path_result result;
    assert_ok(tracer_follow(&(path_context){field, .engine = engine}, &request, 1, &result, kept, NULL));
    return result;
}

TEST(an_ideal_flow_has_no_memory_of_its_speed) {
    for (int i = 0; i < 20; i++) {
        vector3 place = {uniform(1.5, 6), uniform(-1, 1), uniform(-1, 1)};
        double time = uniform(-3, 12);
        vector3 wanted = follow_one(&steady, DRIFT_ENGINE_FAST, request_at(place, 0, gone(time)), NULL).shift;
        vector3 found = follow_one(&unsteady, engines[i % 2], request_at(place, 0, time), NULL).shift;
        assert_near(length3(subtract3(found, wanted)), 0, 1e-9);
    }
}

static path_request whole_request(double y, double z) {
    path_request request = request_at((vector3){0, y, z}, -INFINITY, INFINITY);
    request.stretch = 2;
    return request;
}

/* In a potential flow both integrals are the drift, and a sphere leaves no sideways shift. */
TEST(a_whole_path_reaches_infinity) {
    for (size_t k = 0; k < COUNT(engines); k++) {
        path_result r = follow_one(&steady, engines[k], whole_request(0.7, -0.4), NULL);
        assert_near(r.energy, 0.245608102, 1e-9);
        assert_near(r.shift.x, r.energy, 1e-10);
        assert_near(CMPLX(r.shift.y, r.shift.z), 0, 1e-10);
    }
}

TEST(a_trajectory_has_the_places_between_its_steps) {
    for (size_t k = 0; k < COUNT(engines); k++) {
        trajectory kept = {0};
        follow_one(&steady, engines[k], whole_request(0.3, 0.2), &kept);
        for (int i = 0; i < 20; i++) {
            path_request part = whole_request(0.3, 0.2);
            part.to = sinh(uniform(-5, 5));
            vector3 wanted = follow_one(&steady, DRIFT_ENGINE_FAST, part, NULL).shift, velocity;
            assert_near(length3(subtract3(trajectory_shift(&kept, part.to), wanted)), 0, 1e-9);
            vector3 place = add3(wanted, (vector3){-part.to, 0.3, 0.2});
            field_velocities(&steady, &place, 1, 0, &velocity);
            assert_near(
                length3(subtract3(piece_velocity(trajectory_find(&kept, part.to), 2, part.to), velocity)), 0,
                1e-7);
        }
        trajectory_clear(&kept);
    }
}

TEST(a_particle_in_a_body_or_on_its_axis_is_lost_at_a_bounded_cost) {
    path_request head_on = whole_request(0, 0);
    head_on.max_steps = 300;
    for (size_t k = 0; k < COUNT(engines); k++) {
        assert_true(
            isnan(follow_one(&steady, engines[k], request_at((vector3){0.5, 0.1, 0}, 0, 1), NULL).energy));
        path_result r = follow_one(&steady, engines[k], head_on, NULL);
        assert_true(isnan(r.energy) && r.evaluations < 1e5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_planes_flows_give_the_streamline_solvers_displacements),
        cmocka_unit_test(an_ideal_flow_has_no_memory_of_its_speed),
        cmocka_unit_test(a_whole_path_reaches_infinity),
        cmocka_unit_test(a_trajectory_has_the_places_between_its_steps),
        cmocka_unit_test(a_particle_in_a_body_or_on_its_axis_is_lost_at_a_bounded_cost)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
