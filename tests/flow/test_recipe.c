/* The recipe for a flow in docs/streamline.md, with each form of field that it offers. None has an MPFR
 * field, and both engines must take them.
 *
 * The body is an ellipse with semi-axes 1 along the motion and B across it, whose drift area is pi B^2. With
 * w = zeta + c^2 / (4 zeta) and c^2 = 1 - B^2, W_lab = -STRENGTH / zeta. */
#include "job/solver.h"
#include "streamline/flow/family.h"
#include "streamline/measure/area/area.h"
#include "support/support.h"

#define B 0.9
#define STRENGTH (B * (1 + B) / 2)
#define TERMS 56 /* of the Laurent series, which fall like (c / B)^n on the wall */
#define TOLERANCE 1e-8

static drift_code add_facts(const flow *f, double_field *field) {
    facts_from_dipoles(&field->facts, &f->shape, -STRENGTH, -I * (1 + B) / 2);
    return DRIFT_OK;
}

static void evaluate(const void *data, int count, const cplx *w, cplx *lab_velocity, cplx *lab_potential) {
    (void)data;
    for (int i = 0; i < count; i++) {
        cplx root = w[i] * csqrt(1 - (1 - B * B) / (w[i] * w[i])), zeta = (w[i] + root) / 2;
        lab_velocity[i] = STRENGTH / (zeta * root);
        if (lab_potential) lab_potential[i] = -STRENGTH / zeta;
    }
}

static drift_code as_function(const flow *f, double_field **result, drift_error *error) {
    double_field *field = *result = double_field_new(&f->shape, FORM_FUNCTION, 0, 0);
    if (!field) return NO_MEMORY(error);
    field->function = evaluate;
    return add_facts(f, field);
}

/* 1 / zeta = sum C_n (c^2 / 4)^n / w^(2n + 1), where C_n are Catalan's numbers. Here x = B / w. */
static drift_code as_laurent_series(const flow *f, double_field **result, drift_error *error) {
    double_field *field = *result = double_field_new(&f->shape, FORM_SOURCES, 1, (size_t)2 * TERMS);
    if (!field) return NO_MEMORY(error);
    field->sources[0] = (source){SOURCE_LAURENT, .scale = B, .terms = TERMS, .value = field->storage,
                                 .slope = field->storage + TERMS};
    double term = -STRENGTH / B;
    for (int power = 1; power <= TERMS; power += 2) {
        field->storage[power - 1] = term;
        term *= power / (power + 3.0) * (1 - B * B) / (B * B);
    }
    source_finish(&field->sources[0], 0);
    return add_facts(f, field);
}

/* Joukowski's variable is x = (1 + B) / (2 zeta). */
static drift_code as_slit(const flow *f, double_field **result, drift_error *error) {
    double_field *field = *result = double_field_new(&f->shape, FORM_SOURCES, 1, 2);
    if (!field) return NO_MEMORY(error);
    double c = sqrt(1 - B * B);
    field->sources[0] = (source){SOURCE_SLIT,
                                 {c, -c},
                                 .scale = 1 + B,
                                 .terms = 1,
                                 .value = field->storage,
                                 .slope = field->storage + 1};
    field->storage[0] = -B;
    source_finish(&field->sources[0], 0);
    return add_facts(f, field);
}

static double clearance(const flow *f, int body, double x, double y) {
    (void)f, (void)body;
    return hypot(x, y / B) - 1;
}

static int cut(const flow *f, int body, double x, chord chords[MAX_CHORDS]) {
    double half = B * sqrt(fmax(0, 1 - x * x));
    (void)f, (void)body;
    chords[0] = (chord){-half, half};
    return half > 0;
}

static void check_area(const flow_methods *methods, drift_engine engine) {
    drift_solver *solver = solver_new(NULL);
    assert_non_null(solver);
    settings_settle(&solver->settings, "tolerance", TOLERANCE);
    arrangement shape;
    assert_ok(arrangement_init(&shape, &(drift_cylinder){0, 0, 1}, 1, NULL));
    shape.area = PI * B;
    solver->family = &streamline_family;
    solver->flow = flow_new(sizeof(flow), methods, &shape, (int)settings_number(&solver->settings, "digits"));
    assert_non_null(solver->flow);

    solver_call call;
    solver_call_begin(&call, solver, engine);
    assert_int_equal(job_engine(&call.job), engine);
    area_outcome outcome = {0};
    assert_ok(area_compute(&call.job, &outcome, NULL));
    assert_int_equal(outcome.result.status, DRIFT_DONE);
    assert_near(outcome.result.area, PI * B * B, TOLERANCE * PI * B * B);
    area_outcome_clear(&outcome);
    drift_solver_free(solver);
}

TEST(each_form_serves_both_engines) {
    const flow_methods forms[] = {{clearance, cut, .make_double_field = as_function},
                                  {clearance, cut, .make_double_field = as_laurent_series},
                                  {clearance, cut, .make_double_field = as_slit}};
    for (size_t k = 0; k < COUNT(forms); k++) {
        check_area(&forms[k], DRIFT_ENGINE_FAST);
        check_area(&forms[k], DRIFT_ENGINE_CVODE);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_form_serves_both_engines)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
