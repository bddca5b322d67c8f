/* Finding out what a file holds, trusting none of it. */
#include "store/hdf.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_NODES 10000000

static hssize_t attribute_length(hid_t attribute) {
    hid_t space = H5Aget_space(attribute);
    hssize_t length = H5Sget_simple_extent_npoints(space);
    hdf_close(space);
    return length;
}

/* A single number or a short text, as text. */
static bool read_setting(hid_t file, const char *key, store_setting *setting) {
    hid_t attribute = H5Aopen(file, key, H5P_DEFAULT), type = H5Aget_type(attribute);
    bool good = attribute_length(attribute) == 1;
    char *text = NULL;
    double number = NAN;
    if (good && H5Tget_class(type) == H5T_STRING)
        good = H5Tis_variable_str(type) > 0 && H5Aread(attribute, type, &text) >= 0 && text;
    else
        good = good && H5Aread(attribute, H5T_NATIVE_DOUBLE, &number) >= 0;
    snprintf(setting->key, sizeof setting->key, "%s", key);
    snprintf(setting->value, sizeof setting->value, "%s", text ? text : number_show(number).text);
    H5free_memory(text);
    hdf_close(type);
    hdf_close(attribute);
    return good;
}

static bool read_cylinders(hid_t file, layout *l) {
    if (H5Aexists(file, "cylinders") <= 0) return true;
    hid_t attribute = H5Aopen(file, "cylinders", H5P_DEFAULT);
    hssize_t length = attribute_length(attribute);
    bool good = length > 0 && length % 3 == 0 && length / 3 <= DRIFT_MAX_CYLINDERS;
    if (good) l->cylinders = calloc(l->cylinder_count = (size_t)length / 3, sizeof *l->cylinders);
    good = l->cylinders && H5Aread(attribute, H5T_NATIVE_DOUBLE, l->cylinders) >= 0;
    hdf_close(attribute);
    return good;
}

static bool has_rank(hid_t dataset, int rank, hsize_t size[3]) {
    hid_t space = H5Dget_space(dataset);
    bool good =
        H5Sget_simple_extent_ndims(space) == rank && H5Sget_simple_extent_dims(space, size, NULL) == rank;
    hdf_close(space);
    return good;
}

static bool read_axis(hid_t file, layout *l, int axis) {
    hid_t dataset = H5Dopen2(file, layout_axis_name(l, axis), H5P_DEFAULT);
    hsize_t size[3];
    bool good = has_rank(dataset, 1, size) && size[0] > 0 && size[0] <= STORE_MOST_CELLS;
    if (good) l->axes[axis] = calloc(l->size[axis] = size[0], sizeof(double));
    good = l->axes[axis] &&
           H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, l->axes[axis]) >= 0;
    hdf_close(dataset);
    return good;
}

static bool open_dataset(store *s, int k) {
    layout *l = &s->layout;
    hsize_t size[3] = {0};
    s->datasets[k] = H5Dopen2(s->file, dataset_kinds[k].name, H5P_DEFAULT);
    if (!has_rank(s->datasets[k], k < RECORD_SCALARS ? 2 : 3, size)) return false;
    if (k == RECORD_SCALARS) l->nodes = size[2];
    return size[0] == l->size[1] && size[1] == l->size[0] && size[2] == l->nodes && l->nodes <= MOST_NODES;
}

drift_code hdf_read_layout(store *s, drift_error *error) {
    static const char *const keys[] = {"engine",    "model",       "digits",     "tolerance", "rule",
                                       "paper-eta", "paper-reach", "paper-step", "profiles"};
    layout *l = &s->layout;
    store_setting version, program;
    if (!read_setting(s->file, "format_version", &version) || !read_setting(s->file, "program", &program) ||
        strcmp(program.value, "drift") != 0)
        return BAD_INPUT(error, "%s is an HDF5 file, but not a sweep of drift's", s->path);
    if (strtod(version.value, NULL) != STORE_FORMAT_VERSION)
        return BAD_INPUT(error, "%s has format_version %s, and this drift reads only %d", s->path,
                         version.value, STORE_FORMAT_VERSION);
    const char *missing = NULL;
    for (size_t k = 0; k < COUNT(keys); k++)
        if (!read_setting(s->file, keys[k], &l->settings[l->setting_count++])) missing = keys[k];
    bool profiles = !strcmp(l->settings[COUNT(keys) - 1].value, "yes");
    l->polar = H5Lexists(s->file, "separation", H5P_DEFAULT) > 0;
    for (int axis = 0; axis < 2; axis++)
        if (!read_axis(s->file, l, axis) || layout_cells(l) > STORE_MOST_CELLS)
            missing = layout_axis_name(l, axis);
    if (!read_cylinders(s->file, l)) missing = "cylinders";
    for (int k = 0; !missing && k < (profiles ? DATASETS : RECORD_SCALARS); k++)
        if (!open_dataset(s, k)) missing = dataset_kinds[k].name;
    return missing ? BAD_INPUT(error, "%s is damaged: its '%s' is missing or has the wrong shape", s->path,
                               missing)
                   : DRIFT_OK;
}

static bool transfer_history(store *s, char *text, bool writing) {
    hid_t attribute = H5Aopen(s->file, "history", H5P_DEFAULT), type = H5Aget_type(attribute);
    bool good = attribute_length(attribute) == 1 && H5Tget_size(type) == HISTORY_SIZE &&
                (writing ? H5Awrite(attribute, type, text) : H5Aread(attribute, type, text)) >= 0;
    hdf_close(type);
    return hdf_close(attribute) && good;
}

drift_code store_read_history(store *s, char **text, drift_error *error) {
    *text = calloc(HISTORY_SIZE + 1, 1);
    if (!*text) return NO_MEMORY(error);
    if (transfer_history(s, *text, false)) return DRIFT_OK;
    free(*text);
    *text = NULL;
    return BAD_INPUT(error, "%s is damaged: its 'history' cannot be read", s->path);
}

drift_code store_add_history(store *s, const char *line, drift_error *error) {
    char *text;
    TRY(store_guard_check(&s->guard, error));
    TRY(store_read_history(s, &text, error));
    while (strlen(text) + strlen(line) + 2 >
           HISTORY_SIZE) { /* when it is full, the oldest but the first go */
        char *second = strchr(text, '\n'), *third = second ? strchr(second + 1, '\n') : NULL;
        if (third)
            memmove(second, third, strlen(third) + 1);
        else
            *text = 0;
    }
    size_t length = strlen(text);
    memset(text + length, 0, HISTORY_SIZE - length);
    snprintf(text + length, HISTORY_SIZE - length, "%s%s", length ? "\n" : "", line);
    bool good = transfer_history(s, text, true);
    free(text);
    return good ? DRIFT_OK : hdf_write_failed(s->path, error);
}
