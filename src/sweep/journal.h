/* The paths of a cell that is not finished, so that a cell may outlast a job. They are kept in
 * FILE.partial/CELL. The quadrature is deterministic: it is simply run again, and finds its answers here. */
#ifndef DRIFT_SWEEP_JOURNAL_H
#define DRIFT_SWEEP_JOURNAL_H

#include "path/path.h"
#include "store/store.h"

typedef struct {
    int64_t engine;
    path_request request;
    path_result result;
} journal_entry;

typedef struct {
    const char *output;
    store_guard guard;    /* nothing is saved by a rank that may not write the output */
    uint64_t fingerprint; /* of all that the paths depend on */
    size_t cell;
    journal_entry *entries;
    size_t count, room, loaded, saved;
} journal;

uint64_t journal_hash(uint64_t hash, const void *data, size_t size);
/* The cells that have a journal, which the caller frees. */
size_t journal_list(const char *output, size_t **cells);
/* Removes all of them, or else only the folder if it is empty. */
void journal_remove_all(const char *output, bool even_if_used);

/* One that is damaged, or of another sweep, counts as empty. */
void journal_begin(journal *j, size_t cell, bool may_exist);
bool journal_find(const journal *j, drift_engine engine, const path_request *request, path_result *result);
void journal_add(journal *j, drift_engine engine, const path_request *request, const path_result *result);
/* Losing a journal costs only time, so these two report nothing. */
void journal_save(journal *j);
void journal_remove(const char *output, size_t cell);

#endif
