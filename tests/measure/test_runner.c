/* Each measurement asks its runner for its paths, and a result depends on its own request alone. */
#include "api/problem.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

#define MAX_NUMBERS 4096

/* Does as another rank would: it has a flow of its own, and takes the requests in another order and in other
 * blocks. */
typedef struct {
    const measurement *measurement;
    void *other_flow;
    size_t requests[MAX_TASKS];
} other_rank;

static drift_code run_elsewhere(void *data, const measure_job *job, const request_batch *batch,
                                drift_error *error) {
    other_rank *rank = data;
    size_t task = 0;
    while (task + 1 < MAX_TASKS && rank->measurement->tasks[task] != batch->task) task++;
    assert_true(rank->measurement->tasks[task] == batch->task);
    rank->requests[task] += batch->count;
    for (size_t end = batch->count, size; end > 0; end -= size) {
        size = end < 17 ? end : 17;
        request_batch part = batch_part(batch, end - size, size);
        TRY(batch->task(&(measure_job){rank->other_flow, .settings = job->settings}, part.requests, size,
                        part.results, error));
    }
    return DRIFT_OK;
}

typedef struct {
    double values[MAX_NUMBERS];
    size_t count;
} numbers;

static drift_code keep(void *data, const record *r, size_t item, drift_error *error) {
    numbers *kept = data;
    (void)item, (void)error;
    assert_true(kept->count + r->shape->size <= MAX_NUMBERS);
    memcpy(kept->values + kept->count, r->values, r->shape->size * sizeof *r->values);
    kept->count += r->shape->size;
    return DRIFT_OK;
}

static drift_solver *solver_of(const char *line) {
    char copy[256], *rest = copy;
    const char *words[16];
    size_t count = 0;
    format_text(copy, sizeof copy, "%s", line);
    while (rest) words[count++] = strsep(&rest, " ");
    drift_solver *solver = drift_solver_words(words, count, NULL);
    assert_non_null(solver);
    return solver;
}

static void measure(const measurement *m, const char *line, const runner *how, numbers *found) {
    drift_solver *solver = solver_of(line);
    if (m->settle) assert_ok(m->settle(&solver->settings, &solver->input, NULL));
    solver_call call;
    solver_call_begin(&call, solver, DRIFT_ENGINE_FAST);
    call.job.runner = how;
    record_shape shape = {0};
    for (const output *o = m->outputs; o->name; o++)
        record_shape_add(
            &shape, o, PRINTED,
            (record_lengths){.items = m->items ? settings_list(&call.settings, m->items).count : 0});
    record_shape_finish(&shape);
    double values[MAX_OUTPUTS] = {0};
    record result = {&shape, values, .sink = &(row_sink){keep, found}};
    assert_ok(m->compute(&call.job, &result, NULL));
    assert_int_equal(record_status(&result), DRIFT_DONE);
    keep(found, &result, 0, NULL);
    drift_solver_free(solver);
}

/* The measurement must use its first `tasks` tasks. */
static void assert_same_bits_elsewhere(const char *name, size_t tasks, const char *line) {
    static numbers here, elsewhere;
    drift_solver *other = solver_of(line);
    other_rank rank = {catalogue_measurement_named(NULL, name), .other_flow = other->flow};
    here.count = elsewhere.count = 0;
    measure(rank.measurement, line, NULL, &here);
    measure(rank.measurement, line, &(runner){run_elsewhere, &rank}, &elsewhere);
    assert_int_equal(here.count, elsewhere.count);
    assert_memory_equal(here.values, elsewhere.values, here.count * sizeof(double));
    for (size_t k = 0; k < tasks; k++) assert_true(rank.requests[k] > 0);
    drift_solver_free(other);
}

TEST(profiles_and_displacements) {
    assert_same_bits_elsewhere("profile", 1, "--dx=3 --dy=1");
    assert_same_bits_elsewhere("trace", 1, "--aspect=0.5 --y-inf=linspace(0.1,3,30) --points=3");
    assert_same_bits_elsewhere("velocity", 1, "--dx=3 --dy=1 --x=linspace(-4,4,9) --y=0.1,2");
    assert_same_bits_elsewhere("profile", 1, "--aspect=0.5 --tilt=1rad --y-inf=linspace(-2,3,40)");
    assert_same_bits_elsewhere("displacement", 1,
                               "--dx=2.1 --dy=0 --x=linspace(-4,4,9) --y=linspace(0.01,2,9) --distance=7");
}

TEST(the_moments_of_a_wake) {
    assert_same_bits_elsewhere("mixing", 2, "--wake=1.5 --distance=3 --tolerance=1e-3");
}

TEST(distributions) {
    assert_same_bits_elsewhere("distribution", 1,
                               "--dx=3 --dy=1 --distance=2 --density=0.01 --shift=0,1 --tolerance=1e-3");
    assert_same_bits_elsewhere("distribution", 2,
                               "--wake=1.2 --distance=1 --density=0.02 --shift=0,1 --tolerance=1e-3");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(profiles_and_displacements),
                                       cmocka_unit_test(the_moments_of_a_wake),
                                       cmocka_unit_test(distributions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
