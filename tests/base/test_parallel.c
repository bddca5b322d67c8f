#include "base/parallel.h"
#include "support/cases.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define ITEMS 1000
#define GRAIN 7

typedef struct {
    int visits[ITEMS];
    size_t failing_from;
    atomic_int waiting;
    pthread_t caller;
} tally;

static drift_code visit(void *data, const work_piece *piece, drift_error *error) {
    tally *t = data;
    if (piece->first % GRAIN || piece->thread >= watch_threads(piece->watch))
        return BAD_INPUT(error, "misplaced");
    for (size_t i = piece->first; i < piece->end; i++) t->visits[i]++;
    return piece->first >= t->failing_from ? BAD_INPUT(error, "%zu", piece->first) : DRIFT_OK;
}

TEST(every_item_is_done_once) {
    for (int threads = 0; threads < 200; threads = 2 * threads + 1) {
        tally t = {.failing_from = ITEMS};
        assert_ok(parallel_for(&(watch){.threads = threads}, ITEMS, GRAIN, visit, &t, NULL));
        for (int i = 0; i < ITEMS; i++) assert_int_equal(t.visits[i], 1);
    }
}

TEST(the_earliest_failure_is_returned) {
    for (int threads = 1; threads < 9; threads++) {
        drift_error error;
        tally t = {.failing_from = 345};
        assert_int_equal(parallel_for(&(watch){.threads = threads}, ITEMS, GRAIN, visit, &t, &error),
                         DRIFT_ERROR_INPUT);
        assert_string_equal(error.message, "350");
        assert_int_equal(t.visits[ITEMS - 1], 0);
    }
}

static drift_code wait_for_stop(void *data, const work_piece *piece, drift_error *error) {
    atomic_fetch_add(&((tally *)data)->waiting, 1);
    while (!watch_stop(piece->watch)) sched_yield();
    return STOPPED(error);
}

static bool stop_when_all_wait(void *data) {
    tally *t = data;
    if (!pthread_equal(pthread_self(), t->caller)) abort();
    return atomic_load(&t->waiting) == 3;
}

TEST(threads_run_at_once_and_the_caller_alone_asks_the_watch) {
    tally t = {.caller = pthread_self()};
    watch w = {stop_when_all_wait, &t, .threads = 3};
    assert_int_equal(parallel_for(&w, ITEMS, 1, wait_for_stop, &t, NULL), DRIFT_ERROR_STOPPED);
    assert_int_equal(atomic_load(&t.waiting), 3);
}

TEST(the_default_follows_the_environment) {
    int threads;
    unsetenv("OMP_NUM_THREADS");
    assert_ok(parallel_default_threads(&threads, NULL));
    assert_int_equal(threads, parallel_processors());
    setenv("OMP_NUM_THREADS", "5,2", 1);
    assert_ok(parallel_default_threads(&threads, NULL));
    assert_int_equal(threads, 5);
    setenv("OMP_NUM_THREADS", "5x", 1);
    assert_int_equal(parallel_default_threads(&threads, NULL), DRIFT_ERROR_INPUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_item_is_done_once), cmocka_unit_test(the_earliest_failure_is_returned),
        cmocka_unit_test(threads_run_at_once_and_the_caller_alone_asks_the_watch),
        cmocka_unit_test(the_default_follows_the_environment)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
