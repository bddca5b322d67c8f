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

#define LONGEST_MPI_NAME 200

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

/* HDF5's signature is at the start, or after a user block of 512, 1024, 2048, ... bytes. */
static drift_code check_signature(const store *s, drift_error *error) {
    char start[4];
    for (off_t at = 0; pread(s->descriptor, start, sizeof start, at) == sizeof start;
         at = at ? 2 * at : 512) {
        if (!memcmp(start, "\x89HDF", 4)) return DRIFT_OK;
        if (!at && !memcmp(start, "CDF", 3) && start[3] <= 5)
            return BAD_INPUT(error, "%s is in netCDF's classic format, not HDF5; nccopy -k nc4 converts it",
                             s->path);
        if (!at && !memcmp(start, "\x1f\x8b", 2))
            return BAD_INPUT(error, "%s is compressed with gzip; unpack it with gunzip", s->path);
    }
    return BAD_INPUT(error, "%s is not an HDF5 file", s->path);
}

static drift_code open_file(store *s, store_mode mode, drift_error *error) {
    struct stat about;
    s->descriptor = open(s->path, (mode == STORE_READ ? O_RDONLY : O_RDWR) | O_NONBLOCK | O_CLOEXEC);
    if (s->descriptor < 0 || fstat(s->descriptor, &about))
        return BAD_INPUT(error, "cannot %s %s: %s", mode == STORE_READ ? "read" : "write", s->path,
                         strerror(errno));
    if (!S_ISREG(about.st_mode)) return BAD_INPUT(error, "%s is not an ordinary file", s->path);
    if (about.st_size == 0) return BAD_INPUT(error, "%s is empty, not a sweep file", s->path);
    TRY(check_signature(s, error));
    /* ROMIO takes what precedes a colon for the name of a file system, and OMPIO has short buffers for names.
     * Such a file is named by its descriptor. */
    char alias[40];
    snprintf(alias, sizeof alias, "/proc/self/fd/%d", s->descriptor);
    bool awkward =
        mode == STORE_WRITE_TOGETHER && (strchr(s->path, ':') || strlen(s->path) > LONGEST_MPI_NAME);
    hid_t access = hdf_access(mode);
    s->file = H5Fopen(awkward ? alias : s->path, mode == STORE_READ ? H5F_ACC_RDONLY : H5F_ACC_RDWR, access);
    hdf_close(access);
    if (s->file >= 0) return hdf_read_layout(s, error);
    if (mode == STORE_WRITE_TOGETHER)
        return FAIL(error, DRIFT_ERROR_FAILED, "MPI-IO cannot open %s", s->path);
    return BAD_INPUT(error, "%s is cut short or damaged", s->path);
}

drift_code store_open(const char *path, store_mode mode, const store_guard *guard, store **result,
                      drift_error *error) {
    store *s = *result = calloc(1, sizeof *s);
    if (!s) return NO_MEMORY(error);
    s->descriptor = -1;
    s->path = strdup(path);
    if (guard) s->guard = *guard;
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

drift_code store_read_statuses(store *s, unsigned char *statuses, size_t counts[DRIFT_FAILED + 1],
                               drift_error *error) {
    enum { CHUNK = 8192 };
    double values[CHUNK];
    size_t cells = layout_cells(&s->layout);
    memset(counts, 0, (DRIFT_FAILED + 1) * sizeof *counts);
    for (size_t first = 0; first < cells; first += CHUNK) {
        size_t count = cells - first < CHUNK ? cells - first : CHUNK;
        TRY(store_read(s, RECORD_STATUS, first, count, values, error));
        for (size_t i = 0; i < count; i++) {
            counts[(int)values[i]]++;
            if (statuses) statuses[first + i] = (unsigned char)values[i];
        }
    }
    return DRIFT_OK;
}

/* How many of a record's numbers are dataset k's, and where they start. */
static size_t depth_of(const store *s, int k) {
    return k < RECORD_SCALARS ? 1 : s->layout.nodes;
}

static size_t place_of(const store *s, int k) {
    return k < RECORD_SCALARS ? (size_t)k : RECORD_SCALARS + (size_t)(k - RECORD_SCALARS) * s->layout.nodes;
}

drift_code store_read_records(store *s, size_t first, size_t count, double *records, drift_error *error) {
    size_t stride = layout_record_size(&s->layout);
    for (int k = 0; k < DATASETS && depth_of(s, k); k++) {
        size_t depth = depth_of(s, k);
        if (!RESERVE(s->scratch, s->scratch_room, count * depth)) return NO_MEMORY(error);
        TRY(store_read(s, k, first, count, s->scratch, error));
        for (size_t i = 0; i < count; i++)
            memcpy(records + i * stride + place_of(s, k), s->scratch + i * depth, depth * sizeof *records);
    }
    return DRIFT_OK;
}

drift_code hdf_write(store *s, int from, int to, size_t first, size_t count, const double *records,
                     size_t stride, drift_error *error) {
    TRY(store_guard_check(&s->guard, error));
    for (int k = from; k < to && depth_of(s, k); k++) {
        size_t depth = depth_of(s, k);
        if (!RESERVE(s->scratch, s->scratch_room, count * depth)) return NO_MEMORY(error);
        for (size_t i = 0; i < count; i++)
            memcpy(s->scratch + i * depth, records + i * stride + place_of(s, k), depth * sizeof *records);
        errno = 0;
        if (!transfer(s, k, first, count, s->scratch, true)) return hdf_write_failed(s->path, error);
    }
    return DRIFT_OK;
}

drift_code store_make_pending(store *s, size_t first, size_t count, drift_error *error) {
    double blank[RECORD_SCALARS];
    layout_blank_record(&(layout){0}, blank);
    TRY(hdf_write(s, RECORD_STATUS, RECORD_SCALARS, first, count, blank, 0, error));
    return hdf_write(s, 0, RECORD_STATUS, first, count, blank, 0, error);
}

drift_code store_write(store *s, size_t first, size_t count, const double *records, drift_error *error) {
    size_t stride = layout_record_size(&s->layout);
    TRY(hdf_write(s, 0, RECORD_STATUS, first, count, records, stride, error));
    TRY(hdf_write(s, RECORD_SCALARS, DATASETS, first, count, records, stride, error));
    if (fdatasync(s->descriptor)) return hdf_write_failed(s->path, error);
    return hdf_write(s, RECORD_STATUS, RECORD_SCALARS, first, count, records, stride, error);
}
