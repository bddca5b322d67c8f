/* The sweep file: named arrays over a grid of cells. This folder is the only code that knows HDF5.
 *
 * Every dataset has its final size and place from creation on, so that ranks can write independently and no
 * metadata ever changes. A cell's status is written last, after its data have reached the disk. */
#ifndef DRIFT_STORE_STORE_H
#define DRIFT_STORE_STORE_H

#include "grid/layout.h"

/* Names every difference that forbids a resume, with the file's value and the wanted one. */
drift_code store_compare(const layout *file, const layout *wanted, drift_error *error);

typedef struct store store;
typedef enum {
    STORE_READ,
    STORE_WRITE,
    STORE_WRITE_TOGETHER /* through MPI-IO: opening and closing are then collective over all ranks */
} store_mode;

/* Asked before each write whether the file is still the caller's to write. */
typedef struct {
    drift_code (*check)(const void *data, drift_error *error);
    const void *data;
} store_guard;

static inline drift_code store_guard_check(const store_guard *guard, drift_error *error) {
    return guard && guard->check ? guard->check(guard->data, error) : DRIFT_OK;
}

/* Makes a file of pending cells beside `path`, and renames it only when it is whole. The profiles are given
 * their place but are not written, so that it takes no longer to make a file with them. */
drift_code store_create(const char *path, const layout *l, const char *build, const store_guard *guard,
                        const watch *w, drift_error *error);
/* A file that is cut, empty, foreign or of a later format is DRIFT_ERROR_INPUT. The guard may be NULL. */
drift_code store_open(const char *path, store_mode mode, const store_guard *guard, store **result,
                      drift_error *error);
/* Other programs save a file in forms that can be read, but not written safely by many ranks. */
drift_code store_check_resumable(const store *s, drift_error *error);
drift_code store_close(store *s, drift_error *error);
const layout *store_layout(const store *s);

/* These take `count` cells from `first` on. A record is an array of doubles, in the layout's shape. */
drift_code store_read(store *s, const output *which, size_t first, size_t count, double *values,
                      drift_error *error);
/* Counts the cells of each status. If `statuses` is given, it gets that of every cell. */
drift_code store_read_statuses(store *s, unsigned char *statuses, size_t counts[DRIFT_FAILED + 1],
                               drift_error *error);
drift_code store_read_records(store *s, size_t first, size_t count, double *records, drift_error *error);
drift_code store_make_pending(store *s, size_t first, size_t count, drift_error *error);
drift_code store_write(store *s, size_t first, size_t count, const double *records, drift_error *error);
/* The caller frees the text: a line for each run. */
drift_code store_read_history(store *s, char **text, drift_error *error);
drift_code store_add_history(store *s, const char *line, drift_error *error);
/* As in "HDF5 1.10.8". */
const char *store_library(void);

#endif
