/* The results so far of a cell that is not finished, so that a cell may outlast a job. A measurement is
 * deterministic: it is simply run again, and finds its results here.
 *
 * They are kept in FILE.partial/CELL. Each save appends one chunk, and rewrites nothing:
 *
 *     chunk = its length in bytes, its checksum, entries
 *     entry = task_id, request, result
 *
 * The checksum includes the sweep's fingerprint. Reading ends at the first chunk that is cut short, damaged
 * or of another sweep or version, and the next save takes that chunk's place. */
#ifndef DRIFT_SWEEP_JOURNAL_H
#define DRIFT_SWEEP_JOURNAL_H

#include "store/store.h"
#include "sweep/protocol.h"

/* Where an entry is, and the hash of its task and its request. */
typedef struct {
    uint64_t hash;
    size_t offset;
} journal_index;

typedef struct {
    /* The caller sets these. */
    const char *output;
    store_guard guard;    /* nothing is saved by a rank that may not write the output */
    uint64_t fingerprint; /* of all that the results depend on */

    size_t cell;
    size_t loaded, saved; /* entries from earlier jobs, and on the disk in all */
    size_t length;        /* of the sound chunks on the disk, in bytes */
    char *earlier;        /* the file as it was found */
    journal_index *index; /* of its entries, in order of their hashes */
    char *chunk;          /* that is yet to be saved */
    size_t chunk_entries, chunk_length, chunk_capacity, index_capacity;
} journal;

/* The cells that have a journal, which the caller frees. */
size_t journal_list(const char *output_path, size_t **cells);
/* Removes all of them, or else only the folder if it is empty. */
void journal_remove_all(const char *output_path, bool even_if_used);

void journal_begin(journal *j, size_t cell, bool may_exist);
/* Copies the result, if an earlier job has saved it. */
bool journal_find(const journal *j, task_id task, const void *request, void *result);
/* Losing a journal costs only time, so these three give no error. The first is false if there is no memory.
 */
bool journal_add(journal *j, task_id task, const void *request, const void *result);
void journal_save(journal *j);
void journal_remove(const char *output_path, size_t cell);
void journal_clear(journal *j);

#endif
