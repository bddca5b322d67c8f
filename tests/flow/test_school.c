#include "streamline/flow/circles/fields.h"
#include "streamline/flow/school/school_field.h"
#include "streamline/flow/table/table_flow.h"
#include "support/support.h"

static flow *random_school(int count, double min_gap, double largest) {
    drift_cylinder c[100];
    double side = largest * sqrt(8.0 * count);
    for (int k = 0; k < count; k++) {
        c[k] = (drift_cylinder){uniform(0, side), uniform(0, side), log_uniform(1, largest)};
        if (k % 2) { /* as close to the last as may be */
            cplx z = CMPLX(c[k - 1].x, c[k - 1].y) +
                     (c[k].radius + c[k - 1].radius + 1.001 * min_gap) * cexp(I * uniform(0, 7));
            c[k].x = creal(z);
            c[k].y = cimag(z);
        }
        bool clear = true;
        for (int j = 0; j < k; j++)
            clear &= hypot(c[j].x - c[k].x, c[j].y - c[k].y) > c[j].radius + c[k].radius + min_gap;
        k -= clear ? 0 : 1 + k % 2;
    }
    flow *f = NULL;
    assert_ok(table_flow_new(c, (size_t)count, DRIFT_MODEL_SERIES, 25, &f, NULL));
    return f;
}

TEST(tiles_agree_with_the_plain_series) {
    for (int i = 0; i < 6; i++) {
        flow *f = i < 2 ? random_school(70, 0.4, 2) : random_school(4, 0.3, 12);
        const arrangement *a = &f->shape;
        double_field *plain, *tiled;
        assert_ok(series_double_field(f, &plain, NULL));
        assert_ok(school_field(f, &tiled, NULL));
        for (int k = 0; k < 3; k++)
            assert_near(tiled->facts.added_mass[k], plain->facts.added_mass[k], 1e-11 * a->area);
        for (int k = 0; k < a->count; k++)
            assert_near(tiled->wall_heights[k], plain->wall_heights[k], 1e-14 * a->extent);
        for (int k = 0; k < 300; k++) {
            cplx w = k % 3 ? random_point(f) - a->centre
                           : a->extent * log_uniform(1, 30) * cexp(I * uniform(0, 7)),
                 sum = 0, found[3];
            for (int j = 0; j < a->count; j++) sum += source_value(&plain->sources[j], w, 0);
            tiling_evaluate(&tiled->tiling, w, 0, found);
            assert_near(found[0], sum, 1e-14 * a->extent);
        }
        double_field_free(plain);
        double_field_free(tiled);
        flow_free(f);
    }
}

static bool stops_soon(void *data) {
    return --*(int *)data < 0;
}

TEST(a_solve_can_be_stopped_at_any_stage) {
    flow *f = random_school(30, 0.4, 2);
    const double_field *field = NULL;
    int stops = 0;
    for (int patience = 0; !field; patience = 1 + 3 * patience / 2, stops++) {
        int left = patience;
        f->watch = &(watch){stops_soon, .data = &left};
        drift_code code = flow_double_field(f, &field, NULL);
        assert_int_equal(code, field ? DRIFT_OK : DRIFT_ERROR_STOPPED);
        assert_true(left > -8);
    }
    assert_true(stops > 15);
    assert_int_equal(field->form, FORM_TILES);
    flow_free(f);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(tiles_agree_with_the_plain_series),
                                       cmocka_unit_test(a_solve_can_be_stopped_at_any_stage)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
