/* Finding out what a file holds, trusting none of it. */
#include "store/hdf.h"

#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_NODES 10000000
#define LONGEST_TEXT (16 << 20)

static hssize_t attribute_length(hid_t attribute) {
    hid_t space = H5Aget_space(attribute);
    hssize_t length = H5Sget_simple_extent_npoints(space);
    hdf_close(space);
    return length;
}

/* A text of variable length, as drift writes them, or of fixed length, as netCDF does. NULL if it is neither.
 * The caller frees it. */
static char *read_text(hid_t attribute) {
    hid_t type = H5Aget_type(attribute);
    hssize_t length = attribute_length(attribute);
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

/* A single number or a short text, as text. */
static bool read_setting(hid_t file, const char *key, store_setting *setting) {
    hid_t attribute = H5Aopen(file, key, H5P_DEFAULT);
    char *text = read_text(attribute);
    double number = NAN;
    bool good =
        text || (attribute_length(attribute) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, &number) >= 0);
    snprintf(setting->key, sizeof setting->key, "%s", key);
    snprintf(setting->value, sizeof setting->value, "%s", text ? text : number_show(number).text);
    free(text);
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

/* On a square grid, only its dimension scales show that a map has been transposed. */
static bool is_transposed(const store *s, int k) {
    hid_t columns = H5Dopen2(s->file, layout_axis_name(&s->layout, 0), H5P_DEFAULT);
    bool transposed = H5DSis_attached(s->datasets[k], columns, 0) > 0;
    hdf_close(columns);
    return transposed;
}

static drift_code check_unaltered(const store *s, drift_error *error) {
    for (int k = 0; k < DATASETS; k++) {
        if (s->datasets[k] <= 0) continue;
        if (is_transposed(s, k))
            return BAD_INPUT(error, "%s has its '%s' transposed; save it with the dimensions (%s, %s)",
                             s->path, dataset_kinds[k].name, layout_axis_name(&s->layout, 1),
                             layout_axis_name(&s->layout, 0));
        if (H5Aexists(s->datasets[k], "scale_factor") > 0 || H5Aexists(s->datasets[k], "add_offset") > 0)
            return BAD_INPUT(error,
                             "%s has its '%s' packed with a scale_factor; save it without that encoding",
                             s->path, dataset_kinds[k].name);
    }
    return DRIFT_OK;
}

/* Why ranks cannot write a dataset's cells by themselves with no change to the file's metadata, or NULL. */
static const char *obstacle_to_writing(hid_t dataset) {
    hid_t properties = H5Dget_create_plist(dataset);
    const char *obstacle = H5Pget_nfilters(properties) > 0            ? "compressed"
                           : H5Pget_layout(properties) == H5D_CHUNKED ? "stored in chunks"
                           : H5Pget_layout(properties) == H5D_COMPACT ? "stored in compact form"
                           : H5Dget_offset(dataset) == HADDR_UNDEF    ? "not stored in one piece in the file"
                                                                      : NULL;
    hdf_close(properties);
    return obstacle;
}

drift_code store_check_resumable(const store *s, drift_error *error) {
    static const char remedy[] = "h5repack -f NONE -l CONTI makes a copy that can";
    for (int k = 0; k < DATASETS; k++) {
        if (s->datasets[k] <= 0) continue;
        const char *obstacle = obstacle_to_writing(s->datasets[k]), *name = dataset_kinds[k].name;
        if (obstacle)
            return BAD_INPUT(error, "%s cannot be resumed, since its '%s' is %s; %s", s->path, name, obstacle,
                             remedy);
        hid_t type = H5Dget_type(s->datasets[k]);
        bool narrow =
            !dataset_kinds[k].whole_bytes && (H5Tget_size(type) < 8 || H5Tget_class(type) != H5T_FLOAT);
        hdf_close(type);
        if (narrow)
            return BAD_INPUT(error, "%s cannot be resumed, since its '%s' is no longer in double precision",
                             s->path, name);
    }
    H5F_info2_t about; /* version 3 marks a file as open, and a killed job would leave it so for good */
    if (H5Fget_info2(s->file, &about) >= 0 && about.super.version >= 3)
        return BAD_INPUT(error,
                         "%s cannot be resumed, since it is in HDF5's newest format, which does not survive "
                         "a killed job; %s",
                         s->path, remedy);
    return DRIFT_OK;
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
                   : check_unaltered(s, error);
}

drift_code store_read_history(store *s, char **text, drift_error *error) {
    hid_t attribute = H5Aopen(s->file, "history", H5P_DEFAULT);
    *text = read_text(attribute);
    hdf_close(attribute);
    return *text ? DRIFT_OK : BAD_INPUT(error, "%s is damaged: its 'history' cannot be read", s->path);
}

/* In place, unless another program has saved the history at another size. */
static bool write_history(store *s, const char text[HISTORY_SIZE]) {
    hid_t attribute = H5Aopen(s->file, "history", H5P_DEFAULT), type = H5Aget_type(attribute);
    bool in_place = attribute_length(attribute) == 1 && H5Tget_size(type) == HISTORY_SIZE;
    bool good = !in_place || H5Awrite(attribute, type, text) >= 0;
    hdf_close(type);
    good &= hdf_close(attribute);
    return good && (in_place || (H5Adelete(s->file, "history") >= 0 &&
                                 hdf_add_text(s->file, "history", text, HISTORY_SIZE)));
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
    char padded[HISTORY_SIZE] = "";
    snprintf(padded, sizeof padded, "%s%s%s", text, *text ? "\n" : "", line);
    free(text);
    bool good = write_history(s, padded);
    return good ? DRIFT_OK : hdf_write_failed(s->path, error);
}
