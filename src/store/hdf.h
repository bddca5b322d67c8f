/* What the files of this folder share. */
#ifndef DRIFT_STORE_HDF_H
#define DRIFT_STORE_HDF_H

#include "store/store.h"

#include <hdf5.h>

#define DATASETS (RECORD_SCALARS + RECORD_PROFILES)
#define HISTORY_SIZE 32768 /* bytes. Its size is fixed so that it can be rewritten in place. */

typedef struct {
    const char *name;
    int whole_bytes; /* 0 for a double */
    double blank;
    const char *meaning;
} dataset_kind;

extern const dataset_kind dataset_kinds[DATASETS];

struct store {
    char *path;
    layout layout;
    hid_t file, datasets[DATASETS];
    int descriptor; /* our own, to sync with; -1 if there is no need */
    store_guard guard;
    double *scratch;
    size_t scratch_room;
};

/* Access properties for a mode. Also sets the library up. */
hid_t hdf_access(store_mode mode);
/* Closes any kind of identifier, and passes over invalid ones. */
bool hdf_close(hid_t id);
/* Writes datasets `from` to `to` of the records, with no regard to order. `stride` may be 0. */
drift_code hdf_write(store *s, int from, int to, size_t first, size_t count, const double *records,
                     size_t stride, drift_error *error);
/* A text attribute of `size` bytes, or of H5T_VARIABLE. */
bool hdf_add_text(hid_t object, const char *name, const char *text, size_t size);
drift_code hdf_write_failed(const char *path, drift_error *error);
drift_code hdf_read_layout(store *s, drift_error *error);

#endif
