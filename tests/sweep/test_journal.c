#include "support/support.h"
#include "sweep/journal.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_NAME "map.h5.partial/7"

static const task_id small = {0, 0, sizeof(int64_t), sizeof(double)};
static const task_id large = {1, 2, sizeof(int64_t), 3 * sizeof(double)};

/* As a new job finds it. */
static void reopen(journal *j, uint64_t fingerprint) {
    journal_clear(j);
    *j = (journal){.output = "map.h5", .fingerprint = fingerprint};
    journal_begin(j, 7, true);
}

/* The result of request n starts with n / 2 + the task's place. */
static void save(journal *j, task_id task, int64_t from, int64_t to) {
    for (int64_t n = from; n < to; n++)
        journal_add(j, task, &n, (double[3]){(double)n / 2 + task.place, 1, 2});
    journal_save(j);
}

static int64_t count_found(const journal *j, task_id task, int64_t from, int64_t to) {
    int64_t count = 0;
    for (int64_t n = from; n < to; n++) {
        double result[3];
        if (!journal_find(j, task, &n, result)) continue;
        assert_true(result[0] == (double)n / 2 + task.place);
        count++;
    }
    return count;
}

static struct stat about_file(void) {
    struct stat about;
    assert_int_equal(stat(FILE_NAME, &about), 0);
    return about;
}

static void damage(long offset) {
    FILE *file = fopen(FILE_NAME, "r+b");
    assert_true(file && !fseek(file, offset, SEEK_SET) && fputs("damage", file) >= 0 && !fclose(file));
}

TEST(tasks_and_sweeps_are_told_apart) {
    journal j = {0};
    reopen(&j, 1);
    save(&j, small, 0, 10);
    save(&j, large, 5, 20);
    reopen(&j, 1);
    assert_int_equal(count_found(&j, small, 0, 30), 10);
    assert_int_equal(count_found(&j, large, 0, 30), 15);
    reopen(&j, 2);
    assert_int_equal(j.loaded, 0);
    journal_clear(&j);
}

/* If a save rewrote the file, it would mend the damage. */
TEST(a_save_leaves_the_earlier_ones_alone) {
    journal j = {0};
    reopen(&j, 1);
    save(&j, small, 0, 10);
    struct stat first = about_file();
    damage(40);
    save(&j, small, 10, 20);
    assert_true(about_file().st_ino == first.st_ino && about_file().st_size == 2 * first.st_size);
    reopen(&j, 1);
    assert_int_equal(j.loaded, 0);
    journal_clear(&j);
}

TEST(a_save_that_is_cut_anywhere_costs_only_itself) {
    journal j = {0};
    reopen(&j, 1);
    save(&j, small, 0, 10);
    off_t first = about_file().st_size;
    save(&j, large, 0, 2);
    for (off_t length = about_file().st_size - 1; length >= first; length--) {
        assert_int_equal(truncate(FILE_NAME, length), 0);
        reopen(&j, 1);
        assert_true(j.loaded == 10 && count_found(&j, small, 0, 10) == 10);
    }
    damage(first); /* and the next takes its place */
    reopen(&j, 1);
    save(&j, small, 10, 12);
    reopen(&j, 1);
    assert_int_equal(count_found(&j, small, 0, 20), 12);
    journal_clear(&j);
}

TEST(a_million_results_are_saved_without_being_held) {
    enum { SAVES = 20, EACH = 50000 };
    journal j = {0};
    reopen(&j, 1);
    for (int64_t k = 0; k < SAVES; k++) save(&j, small, k * EACH, (k + 1) * EACH);
    assert_true(j.chunk_capacity < 4 * (size_t)about_file().st_size / SAVES);
    reopen(&j, 1);
    assert_int_equal(count_found(&j, small, -5, SAVES * EACH + 5), SAVES * EACH);
    journal_clear(&j);
}

static int remove_journals(void **state) {
    (void)state;
    journal_remove_all("map.h5", true);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(tasks_and_sweeps_are_told_apart, remove_journals),
        cmocka_unit_test_teardown(a_save_leaves_the_earlier_ones_alone, remove_journals),
        cmocka_unit_test_teardown(a_save_that_is_cut_anywhere_costs_only_itself, remove_journals),
        cmocka_unit_test_teardown(a_million_results_are_saved_without_being_held, remove_journals)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
