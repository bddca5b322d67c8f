#include "sweep/readback.h"

#include <stdlib.h>
#include <string.h>

/* Each step can be undone, so a change to any one word changes the sum. The rotation carries the
 * high bits, which are all that tells NaN from 0, down to where the next product spreads them. */
static uint64_t mix(uint64_t sum, uint64_t word) {
    return ((sum << 29 | sum >> 35) + word) * UINT64_C(0x9e3779b97f4a7c15);
}

static uint64_t bits_of(const double *value) {
    uint64_t word;
    memcpy(&word, value, sizeof word);
    return word;
}

/* Four sums take the words in turn, so that none waits for its last product. */
uint64_t readback_checksum(const double *records, size_t count) {
    uint64_t a = count, b = 1, c = 2, d = 3;
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        a = mix(a, bits_of(&records[i]));
        b = mix(b, bits_of(&records[i + 1]));
        c = mix(c, bits_of(&records[i + 2]));
        d = mix(d, bits_of(&records[i + 3]));
    }
    for (; i < count; i++) a = mix(a, bits_of(&records[i]));
    return mix(mix(mix(a, b), c), d);
}

/* Adds the cells of each batch that differs to `lost`. */
static drift_code compare(store *file, const written_batch *batches, size_t count, const watch *w, span *lost,
                          size_t *lost_count, drift_error *error) {
    size_t size = store_layout(file)->shape.size, capacity = 0;
    double *records = NULL;
    drift_code code = DRIFT_OK;
    for (const written_batch *b = batches; b < batches + count && !code && !watch_stop(w); b++) {
        if (!RESERVE(records, capacity, b->cells.count * size))
            code = NO_MEMORY(error);
        else if (store_read_records(file, b->cells.first, b->cells.count, records, NULL) ||
                 readback_checksum(records, b->cells.count * size) != b->checksum)
            lost[(*lost_count)++] = b->cells;
    }
    free(records);
    return code;
}

static drift_code take_back(const char *path, const store_guard *guard, const span *lost, size_t count,
                            drift_error *error) {
    store *file;
    size_t cells = 0;
    TRY(store_open(path, STORE_WRITE, guard, &file, error));
    drift_code code = DRIFT_OK;
    for (size_t i = 0; i < count && !code; cells += lost[i++].count)
        code = store_make_pending(file, lost[i].first, lost[i].count, error);
    store_close(file, NULL);
    TRY(code);
    return FAIL(error, DRIFT_ERROR_FAILED,
                "%zu cells of %s do not read back as they were written, and are pending again; this file "
                "system may not keep the writes of several nodes apart, so go on with --writer one",
                cells, path);
}

static drift_code count_pending(store *file, size_t *pending, drift_error *error) {
    size_t counts[DRIFT_FAILED + 1];
    TRY(store_read_statuses(file, NULL, counts, error));
    *pending = counts[DRIFT_PENDING];
    return DRIFT_OK;
}

drift_code readback_verify(const char *path, const store_guard *guard, const written_batch *batches,
                           size_t count, size_t pending, const watch *w, drift_error *error) {
    store *file;
    size_t lost_count = 0, found = 0;
    span *lost = calloc(count + 1, sizeof *lost);
    if (!lost) return NO_MEMORY(error);
    drift_code code = store_open(path, STORE_READ, NULL, &file, error);
    if (!code) code = compare(file, batches, count, w, lost, &lost_count, error);
    if (!code) code = count_pending(file, &found, error);
    store_close(file, NULL);
    if (code) {
        error_prefix(error, "the results cannot be read back");
        code = error->code = DRIFT_ERROR_FAILED;
    } else if (lost_count) {
        code = take_back(path, guard, lost, lost_count, error);
    } else if (found != pending) {
        code = FAIL(error, DRIFT_ERROR_FAILED,
                    "%s reads back with %zu cells pending, not %zu; go on with --writer one", path, found,
                    pending);
    }
    free(lost);
    return code;
}
