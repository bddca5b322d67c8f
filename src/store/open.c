/* Opening and closing a sweep file. */
#include "store/hdf.h"
#include "store/inspect.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LONGEST_MPI_NAME 200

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
    if (s->file >= 0) return inspect_layout(s, error);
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
    for (int k = 0; k < MAX_OUTPUTS; k++) good &= hdf_close(s->datasets[k]);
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
