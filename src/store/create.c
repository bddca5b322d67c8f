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

#define FILL_VALUES (1 << 17) /* of each map, written between looks at the watch */

static hid_t add_dataset(hid_t place, const char *name, hid_t type, int rank, const hsize_t *size) {
    hid_t space = H5Screate_simple(rank, size, NULL), properties = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER); /* fill() does it, and can be stopped */
    H5Pset_obj_track_times(properties, false);
    hid_t dataset = H5Dcreate2(place, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    hdf_close(space);
    hdf_close(properties);
    return dataset;
}

/* ---- What describes the sweep */

/* An empty one is left out. */
static bool add_label(hid_t object, const char *name, const char *text) {
    return !*text || hdf_add_text(object, name, text, H5T_VARIABLE);
}

/* Flat, row after row, since netCDF has no attributes of two dimensions. One that is too long for an
 * attribute is a dimension scale of its own, since xarray keeps those when it saves a copy, and drops groups.
 */
static bool add_array(hid_t file, const layout_attribute *array) {
    hsize_t count = array->count;
    if (count <= LONGEST_ATTRIBUTE)
        return hdf_add_attribute(file, array->name, H5T_NATIVE_DOUBLE, 1, &count, array->values);
    hid_t dataset = add_dataset(file, array->name, H5T_IEEE_F64LE, 1, &count);
    bool good = H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array->values) >= 0 &&
                H5DSset_scale(dataset, array->name) >= 0;
    return hdf_close(dataset) && good;
}

static bool add_attribute(void *data, const layout_attribute *a) {
    hid_t file = *(const hid_t *)data;
    if (a->text) return hdf_add_text(file, a->name, a->text, H5T_VARIABLE);
    if (a->is_array) return add_array(file, a);
    if (a->is_whole)
        return hdf_add_attribute(file, a->name, H5T_NATIVE_INT, 0, NULL, &(int){(int)*a->values});
    return hdf_add_attribute(file, a->name, H5T_NATIVE_DOUBLE, 0, NULL, a->values);
}

static bool add_description(hid_t file, const layout *l, const char *build) {
    static const char no_runs[HISTORY_SIZE];
    return hdf_add_text(file, "build", build, H5T_VARIABLE) &&
           hdf_add_text(file, "history", no_runs, HISTORY_SIZE) && layout_attributes(l, add_attribute, &file);
}

/* ---- The maps */

/* Negative if it fails, or if there is no such dimension. */
static hid_t add_scale(hid_t file, const dimension *d, hid_t type) {
    if (!*d->name) return -1;
    hid_t scale = add_dataset(file, d->name, type, 1, &(hsize_t){d->size});
    if (H5Dwrite(scale, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, d->values) >= 0 &&
        H5DSset_scale(scale, d->name) >= 0 && add_label(scale, "units", d->unit.text))
        return scale;
    hdf_close(scale);
    return -1;
}

static hid_t add_node_scale(store *s) {
    size_t nodes = s->layout.nodes;
    if (!nodes || !RESERVE(s->scratch, s->scratch_capacity, nodes)) return -1;
    for (size_t i = 0; i < nodes; i++) s->scratch[i] = (double)i;
    return add_scale(s->file, &(dimension){.name = NODE_DIMENSION, .size = nodes, .values = s->scratch},
                     H5T_STD_I32LE);
}

static hid_t file_type(const output *o) {
    if (o->type == OUTPUT_REAL) return H5T_IEEE_F64LE;
    int bytes = output_stored_bytes(o);
    return bytes == 1 ? H5T_STD_I8LE : bytes == 4 ? H5T_STD_I32LE : H5T_STD_I64LE;
}

static bool add_maps(store *s) {
    enum { COLUMNS, ROWS, NODES, ITEMS, SCALES };
    const layout *l = &s->layout;
    hid_t scales[SCALES];
    scales[COLUMNS] = add_scale(s->file, &l->axes[0], H5T_IEEE_F64LE);
    scales[ROWS] = add_scale(s->file, &l->axes[1], H5T_IEEE_F64LE);
    scales[NODES] = add_node_scale(s);
    scales[ITEMS] = add_scale(s->file, &l->items, H5T_IEEE_F64LE);
    bool good = true;
    for (size_t k = 0; good && k < l->shape.count; k++) {
        const output *o = l->shape.parts[k].output;
        hsize_t size[3];
        int rank = hdf_dimensions(l, &l->shape.parts[k], size), axes = layout_rank(l);
        s->datasets[k] = add_dataset(s->file, output_stored_name(o), file_type(o), rank, size);
        good = hdf_add_text(s->datasets[k], "long_name", o->meaning, H5T_VARIABLE) &&
               add_label(s->datasets[k], "units", layout_unit(l, o).text);
        for (int d = 0; d < rank; d++) {
            int scale = d < axes ? axes - 1 - d : o->extent == PER_NODE ? NODES : ITEMS;
            good = good && H5DSattach_scale(s->datasets[k], scales[scale], (unsigned)d) >= 0;
        }
    }
    for (int k = 0; k < SCALES; k++) good &= hdf_close(scales[k]);
    return good;
}

/* Writes the blanks of the maps. A cell's profile is first written with its results. */
static drift_code fill(store *s, const watch *w, drift_error *error) {
    drift_code code = DRIFT_OK;
    size_t step = 1 + FILL_VALUES / (s->layout.items.size + 1);
    for (size_t first = 0, cells = layout_cells(&s->layout); first < cells && !code; first += step) {
        if (first && watch_stop(w)) return STOPPED(error);
        code = store_make_pending(s, first, cells - first < step ? cells - first : step, error);
#ifdef SYNC_FILE_RANGE_WRITE /* the other ranks are waiting, so the disk is not to start only at the end */
        sync_file_range(s->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
    }
    return code;
}

/* ---- The file */

static drift_code check_free_space(const char *path, int descriptor, double bytes, drift_error *error) {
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
    bool good = s->file >= 0 && add_description(s->file, &s->layout, build) && add_maps(s);
    drift_code code = good ? fill(s, w, error) : hdf_write_failed(s->path, error);
    for (int k = 0; k < MAX_OUTPUTS; k++) good &= hdf_close(s->datasets[k]);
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
    drift_code code = check_free_space(path, descriptor, layout_file_bytes(l), error);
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
