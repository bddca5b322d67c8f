#include "store/hdf.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#ifndef H5_HAVE_PARALLEL
#error "this HDF5 is a serial build; drift needs one configured with --enable-parallel"
#endif

#define LONGEST_TEXT (16 << 20)

const char *store_library(void) {
    return "HDF5 " H5_VERSION;
}

int hdf_dimensions(const layout *l, const record_part *part, hsize_t size[3]) {
    int rank = 0;
    for (int k = layout_rank(l); k-- > 0;) size[rank++] = l->axes[k].size;
    if (part->output->extent != ONE_VALUE) size[rank++] = part->length;
    return rank;
}

hid_t hdf_access(store_mode mode) {
    /* HDF5's lock would shut readers out, or let one shut a job out; jobs have their own. After a failed
     * write its clean-up at exit can crash. Both must be said before the library starts. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    /* The oldest format has no checksums, so a reader never meets a history that is half rewritten as an
     * error. */
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST,
                         mode == STORE_READ ? H5F_LIBVER_LATEST : H5F_LIBVER_V18);
    H5Pset_sieve_buf_size(access, 0); /* a write must have reached the system when it returns */
    if (mode == STORE_WRITE_TOGETHER) H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
    return access;
}

bool hdf_close(hid_t id) {
    return id <= 0 || (H5Iget_type(id) == H5I_FILE ? H5Fclose(id) : H5Idec_ref(id)) >= 0;
}

drift_code hdf_write_failed(const char *path, drift_error *error) {
    bool telling = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO || errno == EROFS ||
                   errno == ESTALE;
    return FAIL(error, DRIFT_ERROR_FAILED, "cannot write %s: %s", path,
                telling ? strerror(errno) : "HDF5 reports a failure; is the disk or the quota full?");
}

bool hdf_add_attribute(hid_t object, const char *name, hid_t type, int rank, const hsize_t *size,
                       const void *value) {
    hid_t space = H5Screate_simple(rank, size, NULL);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool good = H5Awrite(attribute, type, value) >= 0;
    hdf_close(space);
    return hdf_close(attribute) && good;
}

bool hdf_add_text(hid_t object, const char *name, const char *text, size_t size) {
    hid_t type = H5Tcopy(H5T_C_S1);
    bool is_ascii = true;
    for (const char *c = text; *c; c++) is_ascii &= (unsigned char)*c < 0x80;
    bool good =
        H5Tset_size(type, size) >= 0 && (is_ascii || H5Tset_cset(type, H5T_CSET_UTF8) >= 0) &&
        hdf_add_attribute(object, name, type, 0, NULL, size == H5T_VARIABLE ? (const void *)&text : text);
    hdf_close(type);
    return good;
}

hssize_t hdf_attribute_length(hid_t attribute) {
    hid_t space = H5Aget_space(attribute);
    hssize_t length = H5Sget_simple_extent_npoints(space);
    hdf_close(space);
    return length;
}

char *hdf_read_text(hid_t attribute) {
    hid_t type = H5Aget_type(attribute);
    hssize_t length = hdf_attribute_length(attribute);
    char *text = NULL, *borrowed = NULL;
    if (H5Tget_class(type) != H5T_STRING || length > 1) {
        text = NULL;
    } else if (length == 0) { /* netCDF's empty text */
        text = strdup("");
    } else if (H5Tis_variable_str(type) > 0) {
        if (H5Aread(attribute, type, (void *)&borrowed) >= 0) text = strdup(borrowed ? borrowed : "");
        H5free_memory(borrowed);
    } else if (H5Tget_size(type) <= LONGEST_TEXT && (text = calloc(H5Tget_size(type) + 1, 1))) {
        if (H5Aread(attribute, type, text) < 0) *text = 0;
    }
    hdf_close(type);
    return text;
}
