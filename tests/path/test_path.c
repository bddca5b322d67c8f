#include "streamline/path/path.h"
#include "support/support.h"

#include <stdlib.h>

static const char *const instruction_sets[] = {"baseline", "avx2", "avx512"};

static path_request random_request(double accuracy) {
    int body = uniform(0, 1) < 0.5;
    return (path_request){START_OFFSET,
                          body,
                          .engine = DRIFT_ENGINE_FAST,
                          .alone = true,
                          .value = copysign(log_uniform(1e-4, 100), uniform(-1, 1)),
                          accuracy};
}

static path_result follow_one(flow *f, drift_engine engine, path_request request) {
    path_result result;
    request.engine = (uint8_t)engine;
    assert_ok(paths_run(f, &request, 1, &result, NULL));
    assert_int_equal(result.status, PATH_OK);
    return result;
}

TEST(the_engines_agree_within_their_estimates) {
    for (int i = 0; i < 150; i++) {
        setenv("DRIFT_ISA", instruction_sets[i % 3], 1);
        flow *f = polar_flow(2 + log_uniform(0.05, 100), uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        path_request request = random_request(log_uniform(1e-12, 1e-7));
        path_result slow = follow_one(f, DRIFT_ENGINE_CVODE, request),
                    fast = follow_one(f, DRIFT_ENGINE_FAST, request);
        assert_near(fast.xi, slow.xi, 2 * (slow.error + fast.error));
        assert_near(slow.error, 0, request.accuracy * slow.xi);
        flow_free(f);
    }
}

TEST(quadratures_in_the_potential_agree_with_steps) {
    enum { PATHS = 20 };
    long quick = 0, all = 0;
    for (int i = 0; i < 300; i++) {
        setenv("DRIFT_ISA", instruction_sets[i % 3], 1);
        flow *f = polar_flow(2 + log_uniform(0.35, i % 4 ? 10 : 1e3), i % 5 ? uniform(-4, 4) : i % 2 * PI / 2,
                             DRIFT_MODEL_AUTO, 25);
        path_request requests[PATHS], tight[PATHS];
        path_result found[PATHS], stepped[PATHS];
        for (int k = 0; k < PATHS; k++) {
            tight[k] = requests[k] = random_request(log_uniform(1e-11, 1e-6));
            tight[k].accuracy = 1e-13; /* which is left to steps */
        }
        assert_ok(paths_run(f, requests, PATHS, found, NULL));
        assert_ok(paths_run(f, tight, PATHS, stepped, NULL));
        for (int k = 0; k < PATHS; k++, all++) {
            assert_near(found[k].xi, stepped[k].xi, found[k].error + stepped[k].error);
            quick += 3 * found[k].evaluations < stepped[k].evaluations;
        }
        flow_free(f);
    }
    assert_true(quick > all * 9 / 10);
}

TEST(a_result_does_not_depend_on_its_company) {
    enum { PATHS = 60 };
    for (int i = 0; i < 8; i++) {
        drift_engine engine = i < 6 ? DRIFT_ENGINE_FAST : DRIFT_ENGINE_CVODE;
        setenv("DRIFT_ISA", instruction_sets[i % 3], 1);
        flow *f =
            polar_flow(i == 7 ? 2.001 : 3, 0.4, i < 6 && i % 2 ? DRIFT_MODEL_SERIES : DRIFT_MODEL_AUTO, 25);
        path_request requests[PATHS];
        path_result together[PATHS];
        for (int k = 0; k < PATHS; k++) {
            requests[k] = random_request(1e-8);
            requests[k].engine = (uint8_t)engine;
        }
        if (i >= 6) requests[3].value = 1e-25; /* which needs a field of more bits */
        assert_ok(paths_run(f, requests, PATHS, together, NULL));
        for (int k = PATHS - 1; k >= 0; k--) {
            path_result alone = follow_one(f, engine, requests[k]);
            assert_memory_equal(&alone, &together[k], sizeof alone);
        }
        flow_free(f);
    }
}

TEST(the_two_integrands_give_one_drift) {
    for (int i = 0; i < 40; i++) {
        flow *f = polar_flow(2 + log_uniform(0.1, 10), uniform(-4, 4), DRIFT_MODEL_AUTO, 25);
        path_request request = random_request(1e-13);
        path_result square = follow_one(f, (drift_engine)(i % 2), request);
        request.integrand = INTEGRAND_U;
        path_result of_u = follow_one(f, (drift_engine)(i % 2), request);
        assert_near(of_u.xi, square.xi, 3 * (of_u.error + square.error));
        flow_free(f);
    }
}

/* Each stagnation point adds the same for every factor by which the offset falls. */
TEST(drift_is_linear_in_the_log_of_a_tiny_offset) {
    flow *f = polar_flow(3, 0.7, DRIFT_MODEL_AUTO, 16);
    double xi[3];
    for (int k = 0; k < 3; k++)
        xi[k] = follow_one(f, DRIFT_ENGINE_CVODE,
                           (path_request){START_OFFSET, 0, -100 - 100 * k, .alone = true, .value = 1, 1e-11})
                    .xi;
    assert_near(xi[2] - xi[1], xi[1] - xi[0], 1e-10 * xi[2]);
    flow_free(f);
}

/* With a trajectory the particle is followed all the way; without, only out of the throat. */
TEST(a_path_from_a_throat_is_the_whole_path) {
    for (int i = 0; i < 4; i++) {
        flow *f = polar_flow(i == 3 ? 2.001 : 2, (double[]){0, 0.8, PI / 2, 0}[i], DRIFT_MODEL_AUTO, 25);
        path_request request = {START_OFFSET, .engine = DRIFT_ENGINE_CVODE, .alone = true, .value = -1e-24,
                                1e-11};
        path_result whole, part = follow_one(f, DRIFT_ENGINE_CVODE, request);
        trajectory recording = {0};
        assert_ok(paths_record(f, &request, 1, &whole, &recording, NULL));
        assert_true(2 * part.evaluations < whole.evaluations);
        assert_near(ldexp(part.xi, part.exponent), whole.xi, 1e-10 * whole.xi);
        free(recording.knots);
        flow_free(f);
    }
}

/* It has the height 0, as the deepest fluid of a tandem has. But here a flux passes through the gap. */
TEST(the_streamline_through_a_tilted_gaps_middle_has_no_throat) {
    for (int i = 0; i < 10; i++) {
        flow *f = polar_flow(2 + log_uniform(1e-5, 1e-3), log_uniform(1e-7, 1e-2), DRIFT_MODEL_AUTO, 25);
        path_request request = {START_OFFSET, 0, .alone = true, .value = -f->wall_heights[0], 1e-9};
        path_result slow = follow_one(f, DRIFT_ENGINE_CVODE, request),
                    fast = follow_one(f, DRIFT_ENGINE_FAST, request);
        assert_true(fast.exponent == 0);
        assert_near(fast.xi, slow.xi, 1e-8 * slow.xi);
        flow_free(f);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_engines_agree_within_their_estimates),
        cmocka_unit_test(quadratures_in_the_potential_agree_with_steps),
        cmocka_unit_test(a_result_does_not_depend_on_its_company),
        cmocka_unit_test(the_two_integrands_give_one_drift),
        cmocka_unit_test(the_streamline_through_a_tilted_gaps_middle_has_no_throat),
        cmocka_unit_test(drift_is_linear_in_the_log_of_a_tiny_offset),
        cmocka_unit_test(a_path_from_a_throat_is_the_whole_path)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
