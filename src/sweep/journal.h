/* The paths of a cell that is not finished, so that a cell may outlast a job. They are kept in
 * FILE.partial/CELL. A measurement is deterministic: it is simply run again, and finds its answers here. */
#ifndef DRIFT_SWEEP_JOURNAL_H
#define DRIFT_SWEEP_JOURNAL_H

#include "store/store.h"
#include "streamline/path/request.h"

/* What an entry is found by. The result follows it. */
typedef struct {
    int32_t measurement, engine;
    path_request request;
} journal_key;

typedef struct {
    /* The caller sets these. */
    const char *output;
    store_guard guard;    /* nothing is saved by a rank that may not write the output */
    uint64_t fingerprint; /* of all that the paths depend on */
    size_t result_size;   /* the largest */

    size_t cell;
    char *entries;
    size_t capacity;             /* in bytes */
    size_t count, loaded, saved; /* entries in all, from an earlier job, and on the disk */
} journal;

/* The cells that have a journal, which the caller frees. */
size_t journal_list(const char *output_path, size_t **cells);
/* Removes all of them, or else only the folder if it is empty. */
void journal_remove_all(const char *output_path, bool even_if_used);

/* One that is damaged, or of another sweep, counts as empty. */
void journal_begin(journal *j, size_t cell, bool may_exist);
bool journal_find(const journal *j, const journal_key *wanted, void *result, size_t size);
void journal_add(journal *j, const journal_key *added, const void *result, size_t size);
/* Losing a journal costs only time, so these two report nothing. */
void journal_save(journal *j);
void journal_remove(const char *output_path, size_t cell);

#endif
