/* Making a sweep file. One process does it, so a full disk can hang nobody. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include "store/hdf.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5_hl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define FILL_CELLS (1 << 17) /* written between looks at the watch */

/* A scalar if `rank` is 0. */
static bool add_attribute(hid_t object, const char *name, hid_t type, int rank, const hsize_t *size,
                          const void *value) {
    hid_t space = H5Screate_simple(rank, size, NULL);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool good = H5Awrite(attribute, type, value) >= 0;
    hdf_close(space);
    return hdf_close(attribute) && good;
}

bool hdf_add_text(hid_t object, const char *name, const char *text, size_t size) {
    hid_t type = H5Tcopy(H5T_C_S1);
    bool good = H5Tset_size(type, size) >= 0 &&
                add_attribute(object, name, type, 0, NULL, size == H5T_VARIABLE ? (const void *)&text : text);
    hdf_close(type);
    return good;
}

static bool add_setting(hid_t file, const store_setting *setting) {
    char *end;
    double number = strtod(setting->value, &end);
    if (*end) return hdf_add_text(file, setting->key, setting->value, H5T_VARIABLE);
    if (!strcmp(setting->key, "digits"))
        return add_attribute(file, setting->key, H5T_NATIVE_INT, 0, NULL, &(int){(int)number});
    return add_attribute(file, setting->key, H5T_NATIVE_DOUBLE, 0, NULL, &number);
}

static bool add_attributes(hid_t file, const layout *l, const char *build) {
    static const char no_runs[HISTORY_SIZE];
    bool good =
        add_attribute(file, "format_version", H5T_NATIVE_INT, 0, NULL, &(int){STORE_FORMAT_VERSION}) &&
        hdf_add_text(file, "program", "drift", H5T_VARIABLE) &&
        hdf_add_text(file, "version", DRIFT_VERSION, H5T_VARIABLE) &&
        hdf_add_text(file, "build", build, H5T_VARIABLE) &&
        hdf_add_text(file, "history", no_runs, HISTORY_SIZE);
    for (size_t k = 0; k < l->setting_count; k++) good = good && add_setting(file, &l->settings[k]);
    /* Flat, since netCDF has no attributes of two dimensions: x, y, radius, x, y, radius, ... */
    return good && (!l->cylinder_count || add_attribute(file, "cylinders", H5T_NATIVE_DOUBLE, 1,
                                                        &(hsize_t){3 * l->cylinder_count}, l->cylinders));
}

static hid_t add_dataset(hid_t file, const char *name, int whole_bytes, int rank, const hsize_t *size) {
    hid_t type = whole_bytes == 1   ? H5T_STD_I8LE
                 : whole_bytes == 4 ? H5T_STD_I32LE
                 : whole_bytes      ? H5T_STD_I64LE
                                    : H5T_IEEE_F64LE;
    hid_t space = H5Screate_simple(rank, size, NULL), properties = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER); /* fill() does it, and can be stopped */
    H5Pset_obj_track_times(properties, false);
    hid_t dataset = H5Dcreate2(file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    hdf_close(space);
    hdf_close(properties);
    return dataset;
}

static hid_t add_scale(hid_t file, const char *name, int whole_bytes, const double *values, size_t count) {
    hid_t scale = add_dataset(file, name, whole_bytes, 1, &(hsize_t){count});
    if (H5Dwrite(scale, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0 &&
        H5DSset_scale(scale, name) >= 0 &&
        (strcmp(name, "angle") != 0 || hdf_add_text(scale, "units", "rad", H5T_VARIABLE)))
        return scale;
    hdf_close(scale);
    return -1;
}

static bool add_datasets(store *s) {
    const layout *l = &s->layout;
    hsize_t size[3] = {l->size[1], l->size[0], l->nodes};
    hid_t scales[3] = {-1, -1, -1};
    for (int axis = 0; axis < 2; axis++)
        scales[1 - axis] = add_scale(s->file, layout_axis_name(l, axis), 0, l->axes[axis], l->size[axis]);
    if (l->nodes && RESERVE(s->scratch, s->scratch_room, l->nodes)) {
        for (size_t i = 0; i < l->nodes; i++) s->scratch[i] = (double)i;
        scales[2] = add_scale(s->file, "node", 4, s->scratch, l->nodes);
    }
    bool good = true;
    for (int k = 0; good && k < (l->nodes ? DATASETS : RECORD_SCALARS); k++) {
        int rank = k < RECORD_SCALARS ? 2 : 3;
        s->datasets[k] =
            add_dataset(s->file, dataset_kinds[k].name, dataset_kinds[k].whole_bytes, rank, size);
        good = hdf_add_text(s->datasets[k], "long_name", dataset_kinds[k].meaning, H5T_VARIABLE);
        for (int d = 0; d < rank; d++)
            good = good && H5DSattach_scale(s->datasets[k], scales[d], (unsigned)d) >= 0;
    }
    for (int d = 0; d < 3; d++) good &= hdf_close(scales[d]);
    return good;
}

/* Writes the blanks of the maps. A cell's profile is first written with its results. */
static drift_code fill(store *s, const watch *w, drift_error *error) {
    drift_code code = DRIFT_OK;
    for (size_t first = 0, cells = layout_cells(&s->layout); first < cells && !code; first += FILL_CELLS) {
        if (first && watch_stop(w)) return STOPPED(error);
        code = store_make_pending(s, first, cells - first < FILL_CELLS ? cells - first : FILL_CELLS, error);
#ifdef SYNC_FILE_RANGE_WRITE /* the other ranks are waiting, so the disk is not to start only at the end */
        sync_file_range(s->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
    }
    return code;
}

static drift_code check_room(const char *path, int descriptor, double bytes, drift_error *error) {
    struct statvfs disk;
    struct rlimit limit;
    if (!fstatvfs(descriptor, &disk) && disk.f_blocks &&
        (double)disk.f_bavail * (double)disk.f_frsize < bytes)
        return FAIL(error, DRIFT_ERROR_FAILED,
                    "no space for %s: it needs %.3g MB, and the disk has %.3g MB free", path, bytes / 1e6,
                    (double)disk.f_bavail * (double)disk.f_frsize / 1e6);
    if (!getrlimit(RLIMIT_FSIZE, &limit) && limit.rlim_cur != RLIM_INFINITY && (double)limit.rlim_cur < bytes)
        return FAIL(error, DRIFT_ERROR_FAILED,
                    "no space for %s: it needs %.3g MB, and the file size limit is %.3g MB", path,
                    bytes / 1e6, (double)limit.rlim_cur / 1e6);
    return DRIFT_OK;
}

static drift_code write_draft(const char *draft, store *s, const char *build, const watch *w,
                              drift_error *error) {
    hid_t access = hdf_access(STORE_WRITE);
    errno = 0;
    s->file = H5Fcreate(draft, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    hdf_close(access);
    bool good = s->file >= 0 && add_attributes(s->file, &s->layout, build) && add_datasets(s);
    drift_code code = good ? fill(s, w, error) : hdf_write_failed(s->path, error);
    for (int k = 0; k < DATASETS; k++) good &= hdf_close(s->datasets[k]);
    good &= hdf_close(s->file);
    free(s->scratch);
    return code || good ? code : hdf_write_failed(s->path, error);
}

drift_code store_create(const char *path, const layout *l, const char *build, const store_guard *guard,
                        const watch *w, drift_error *error) {
    char draft[PATH_MAX + 16], name[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.creating", path);
    snprintf(name, sizeof name, "%s", path);
    TRY(store_guard_check(guard, error));
    unlink(draft); /* left by a job that was killed */
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) return BAD_INPUT(error, "cannot write %s: %s", path, strerror(errno));
    store s = {.path = name, .layout = *l, .descriptor = descriptor, .guard = *guard};
    drift_code code = check_room(path, descriptor, layout_file_bytes(l), error);
    if (!code) code = write_draft(draft, &s, build, w, error);
    if (!code && fsync(descriptor)) code = hdf_write_failed(path, error);
    close(descriptor);
    TRY(store_guard_check(guard, error)); /* or the draft is now another job's */
    if (!code && rename(draft, path)) code = hdf_write_failed(path, error);
    if (code) unlink(draft);
    int folder = open(dirname(name), O_RDONLY | O_CLOEXEC); /* so that the new name outlives a power cut */
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return code;
}
