/* Opening a sweep file, and moving cells in and out. */
#include "store/hdf.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifndef H5_HAVE_PARALLEL
#error "this HDF5 is a serial build; drift needs one configured with --enable-parallel"
#endif

const char *store_library(void) {
    return "HDF5 " H5_VERSION;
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
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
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

static drift_code open_file(store *s, store_mode mode, drift_error *error) {
    struct stat about;
    char signature[8] = "";
    s->descriptor = open(s->path, (mode == STORE_READ ? O_RDONLY : O_RDWR) | O_NONBLOCK | O_CLOEXEC);
    if (s->descriptor < 0 || fstat(s->descriptor, &about))
        return BAD_INPUT(error, "cannot %s %s: %s", mode == STORE_READ ? "read" : "write", s->path,
                         strerror(errno));
    if (!S_ISREG(about.st_mode)) return BAD_INPUT(error, "%s is not an ordinary file", s->path);
    if (about.st_size == 0) return BAD_INPUT(error, "%s is empty, not a sweep file", s->path);
    if (pread(s->descriptor, signature, sizeof signature, 0) < 4 || memcmp(signature, "\x89HDF", 4) != 0)
        return BAD_INPUT(error, "%s is not an HDF5 file", s->path);
    hid_t access = hdf_access(mode);
    s->file = H5Fopen(s->path, mode == STORE_READ ? H5F_ACC_RDONLY : H5F_ACC_RDWR, access);
    hdf_close(access);
    if (s->file >= 0) return hdf_read_layout(s, error);
    if (mode == STORE_WRITE_TOGETHER)
        return FAIL(error, DRIFT_ERROR_FAILED, "MPI-IO cannot open %s", s->path);
    return BAD_INPUT(error, "%s is cut short or damaged", s->path);
}

drift_code store_open(const char *path, store_mode mode, store **result, drift_error *error) {
    store *s = *result = calloc(1, sizeof *s);
    if (!s) return NO_MEMORY(error);
    s->descriptor = -1;
    s->path = strdup(path);
    drift_code code = s->path ? open_file(s, mode, error) : NO_MEMORY(error);
    if (code || mode == STORE_READ) {
        if (s->descriptor >= 0) close(s->descriptor);
        s->descriptor = -1;
    }
    if (code) {
        store_close(s, NULL);
        *result = NULL;
    }
    return code;
}

drift_code store_close(store *s, drift_error *error) {
    if (!s) return DRIFT_OK;
    bool good = true;
    errno = 0;
    for (int k = 0; k < DATASETS; k++) good &= hdf_close(s->datasets[k]);
    good &= hdf_close(s->file);
    if (s->descriptor >= 0) {
        good &= fdatasync(s->descriptor) == 0;
        close(s->descriptor);
    }
    drift_code code = good ? DRIFT_OK : hdf_write_failed(s->path, error);
    layout_clear(&s->layout);
    free(s->scratch);
    free(s->path);
    free(s);
    return code;
}

const layout *store_layout(const store *s) {
    return &s->layout;
}

/* A run of cells is at most three blocks: the end of a row, whole rows, and the start of a row. */
static bool transfer(const store *s, int k, size_t first, size_t count, double *values, bool writing) {
    size_t width = s->layout.size[0], depth = k < RECORD_SCALARS ? 1 : s->layout.nodes;
    int rank = k < RECORD_SCALARS ? 2 : 3;
    hid_t in_file = H5Dget_space(s->datasets[k]);
    bool good = true;
    while (count && good) {
        hsize_t start[3] = {first / width, first % width, 0}, size[3] = {1, width - start[1], depth};
        if (count < size[1]) size[1] = count;
        if (size[1] == width) size[0] = count / width;
        hid_t in_memory = H5Screate_simple(rank, size, NULL);
        good = H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, size, NULL) >= 0 &&
               (writing ? H5Dwrite(s->datasets[k], H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)
                        : H5Dread(s->datasets[k], H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT,
                                  values)) >= 0;
        hdf_close(in_memory);
        first += size[0] * size[1];
        count -= size[0] * size[1];
        values += size[0] * size[1] * depth;
    }
    hdf_close(in_file);
    return good;
}

drift_code store_read(store *s, int scalar, size_t first, size_t count, double *values, drift_error *error) {
    bool good = transfer(s, scalar, first, count, values, false);
    for (size_t i = 0; good && scalar == RECORD_STATUS && i < count; i++)
        good = values[i] >= 0 && values[i] <= DRIFT_FAILED;
    return good ? DRIFT_OK
                : BAD_INPUT(error, "%s is damaged: its '%s' cannot be read", s->path,
                            dataset_kinds[scalar].name);
}

drift_code hdf_write(store *s, int from, int to, size_t first, size_t count, const double *records,
                     size_t stride, drift_error *error) {
    size_t nodes = s->layout.nodes;
    if (!RESERVE(s->scratch, s->scratch_room, count * (nodes ? nodes : 1))) return NO_MEMORY(error);
    for (int k = from; k < to && (k < RECORD_SCALARS || nodes); k++) {
        size_t depth = k < RECORD_SCALARS ? 1 : nodes;
        const double *field =
            records +
            (k < RECORD_SCALARS ? (size_t)k : RECORD_SCALARS + (size_t)(k - RECORD_SCALARS) * nodes);
        for (size_t i = 0; i < count; i++)
            memcpy(s->scratch + i * depth, field + i * stride, depth * sizeof *field);
        errno = 0;
        if (!transfer(s, k, first, count, s->scratch, true)) return hdf_write_failed(s->path, error);
    }
    return DRIFT_OK;
}

drift_code store_write(store *s, size_t first, size_t count, const double *records, drift_error *error) {
    size_t stride = layout_record_size(&s->layout);
    bool taking_back = count && records[RECORD_STATUS] == DRIFT_PENDING; /* then the status must go first */
    if (taking_back) TRY(hdf_write(s, RECORD_STATUS, RECORD_SCALARS, first, count, records, stride, error));
    TRY(hdf_write(s, 0, RECORD_STATUS, first, count, records, stride, error));
    TRY(hdf_write(s, RECORD_SCALARS, DATASETS, first, count, records, stride, error));
    if (taking_back) return DRIFT_OK;
    if (fdatasync(s->descriptor)) return hdf_write_failed(s->path, error);
    return hdf_write(s, RECORD_STATUS, RECORD_SCALARS, first, count, records, stride, error);
}
