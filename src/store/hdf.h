/* What the files of this folder share. */
#ifndef DRIFT_STORE_HDF_H
#define DRIFT_STORE_HDF_H

#include "store/store.h"

#include <hdf5.h>

struct store {
    char *path;
    layout layout;
    hid_t file, datasets[MAX_OUTPUTS]; /* one for each part of the layout's shape */
    int descriptor;                    /* our own, to sync with; -1 if there is no need */
    store_guard guard;
    double *scratch;
    size_t scratch_capacity;
};

/* A part's dimensions, slowest first: the rows if there are two axes, the columns, and its nodes or items if
 * it has any. Returns how many there are. */
int hdf_dimensions(const layout *l, const record_part *part, hsize_t size[3]);

/* Access properties for a mode. Also sets the library up. */
hid_t hdf_access(store_mode mode);
/* Closes any kind of identifier, and passes over invalid ones. */
bool hdf_close(hid_t id);
drift_code hdf_write_failed(const char *path, drift_error *error);

/* An attribute; a scalar if `rank` is 0. */
bool hdf_add_attribute(hid_t object, const char *name, hid_t type, int rank, const hsize_t *size,
                       const void *value);
/* A text attribute of `size` bytes, or of H5T_VARIABLE. */
bool hdf_add_text(hid_t object, const char *name, const char *text, size_t size);
hssize_t hdf_attribute_length(hid_t attribute);
/* A text of variable length, as drift writes them, or of fixed length, as netCDF does. NULL if it is neither.
 * The caller frees it. */
char *hdf_read_text(hid_t attribute);

#endif
