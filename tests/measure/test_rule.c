#include "streamline/measure/area/area.h"
#include "streamline/measure/quadrature/plan.h"
#include "streamline/path/path.h"
#include "support/support.h"

#include <stdlib.h>

static double moment(const rule *r, int power, int logs) {
    double sum = 0;
    for (int i = 0; i < r->n; i++)
        sum += r->points[i].weight * pow(r->points[i].node, power) * pow(log(r->points[i].node), logs);
    return sum;
}

TEST(the_tables_are_exact_where_they_should_be) {
    for (int size = 0; size < RULE_SIZES; size++) {
        int n = rules_smooth[size].n;
        for (int k = 0; k < 2 * n; k++) assert_near(moment(&rules_smooth[size], k, 0), 1.0 / (k + 1), 1e-15);
        for (int k = 0; k < n; k++) assert_near(moment(&rules_singular[size], k, 0), 1.0 / (k + 1), 1e-15);
        for (int k = 0; k < 3; k++)
            assert_near(moment(&rules_singular[size], k, 1), -1.0 / ((k + 1) * (k + 1)), 1e-15);
        if (n >= 12) assert_near(moment(&rules_singular[size], 0, 2), 2, 1e-14);
    }
}

TEST(the_estimate_follows_the_error_of_a_near_pole) {
    for (int i = 0; i < 2000; i++) {
        const rule *r = &rules_smooth[i % RULE_SIZES];
        double at = uniform(-0.5, 1.5), width = log_uniform(0.1, 1), terms[RULE_MAX_POINTS], sum = 0;
        for (int k = 0; k < r->n; k++)
            sum += terms[k] = r->points[k].weight * width / norm(CMPLX(r->points[k].node - at, width));
        assert_near(sum, atan((1 - at) / width) + atan(at / width), 10 * rule_error(r, terms, 0, 1) + 1e-14);
    }
}

/* Every kind of panel takes part, in a function whose integral is known. */
TEST(a_plan_covers_each_height_once) {
    for (int i = 0; i < 500; i++) {
        double angle =
            (double[]){0, log_uniform(1e-30, 1), PI / 2 - log_uniform(1e-9, 1), uniform(-4, 4)}[i % 4];
        flow *f = polar_flow(i % 7 ? 2 + log_uniform(1e-9, 1e3) : 2, angle, DRIFT_MODEL_AUTO, 25);
        plan p = {0};
        assert_ok(plan_make(&p, f, (plan_needs){.tolerance = 1e-13}, NULL));
        double sum = 0, scale = f->shape.extent;
        for (size_t k = 0; k < p.count; k++)
            for (int j = 0; j < panel_rule(&p.panels[k])->n; j++) {
                path_request request;
                double weight = panel_node(&p.panels[k], j, 0, &request);
                assert_true(weight > 0 && request.value * p.panels[k].side > 0);
                double height = f->wall_heights[0] + ldexp(request.value, request.exponent);
                sum += ldexp(weight, request.exponent) * scale / (height * height + scale * scale);
            }
        assert_near(sum, PI / 2, 1e-7);
        free(p.panels);
        flow_free(f);
    }
}

static drift_code lose_a_path(void *always, const measure_job *job, const request_batch *batch,
                              drift_error *error) {
    const path_request *first = batch->requests;
    TRY(batch->task(job, batch->requests, batch->count, batch->results, error));
    if (first->engine == DRIFT_ENGINE_FAST || always) ((path_result *)batch->results)->status = PATH_FAILED;
    return DRIFT_OK;
}

TEST(a_lost_path_hands_the_cell_over_or_fails_it) {
    flow *f = polar_flow(4, 1, DRIFT_MODEL_AUTO, 25);
    area_outcome outcome = {0};
    settings s;
    settings_init(&s);
    settings_settle_engine(&s, DRIFT_ENGINE_FAST);
    assert_ok(area_compute(&(measure_job){f, &s, .runner = &(runner){lose_a_path, NULL}}, &outcome, NULL));
    assert_true(outcome.result.status == DRIFT_DONE && outcome.result.engine == DRIFT_ENGINE_CVODE);
    assert_ok(area_compute(&(measure_job){f, &s, .runner = &(runner){lose_a_path, f}}, &outcome, NULL));
    assert_true(outcome.result.status == DRIFT_FAILED && isnan(outcome.result.area));
    area_outcome_clear(&outcome);
    flow_free(f);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_tables_are_exact_where_they_should_be),
                                       cmocka_unit_test(the_estimate_follows_the_error_of_a_near_pole),
                                       cmocka_unit_test(a_plan_covers_each_height_once),
                                       cmocka_unit_test(a_lost_path_hands_the_cell_over_or_fails_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
