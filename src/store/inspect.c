#include "store/inspect.h"

#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NODES 10000000
#define MAX_ARRAY_VALUES 100000000

/* A single number or a short text, as text. */
static bool read_setting(hid_t file, const char *name, recorded_setting *found) {
    hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
    char *text = hdf_read_text(attribute);
    double number = NAN;
    bool good =
        text || (hdf_attribute_length(attribute) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, &number) >= 0);
    snprintf(found->key, sizeof found->key, "%s", name);
    snprintf(found->value, sizeof found->value, "%s", text ? text : number_show(number).text);
    free(text);
    hdf_close(attribute);
    return good;
}

/* In the file, such a list has spaces between its words. */
static bool read_words(hid_t file, const char *name, word_list *words) {
    hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
    char *text = hdf_read_text(attribute);
    bool good = text && (size_t)snprintf(words->text, sizeof words->text, "%s", text) < sizeof words->text;
    for (char *space = words->text; good && (space = strchr(space, ' '));) *space = '|';
    free(text);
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

static bool read_dataset(hid_t place, const char *name, size_t max, double **values, size_t *count) {
    hid_t dataset = H5Dopen2(place, name, H5P_DEFAULT);
    hsize_t size[3];
    if (has_rank(dataset, 1, size) && size[0] > 0 && size[0] <= max)
        *values = calloc(*count = size[0], sizeof **values);
    bool good = *values && H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, *values) >= 0;
    hdf_close(dataset);
    return good;
}

/* Its name is set already. */
static bool read_dimension(hid_t file, dimension *d) {
    return read_dataset(file, d->name, MAX_CELLS, &d->values, &d->size);
}

static bool read_array(hid_t file, named_array *array) {
    array->width = strcmp(array->name, FORMAT_1_ARRAY) ? 1 : 3;
    if (H5Aexists(file, array->name) <= 0)
        return read_dataset(file, array->name, MAX_ARRAY_VALUES, &array->values, &array->count);
    hid_t attribute = H5Aopen(file, array->name, H5P_DEFAULT);
    hssize_t length = hdf_attribute_length(attribute);
    if (length > 0 && length <= MAX_ARRAY_VALUES && (size_t)length % array->width == 0)
        array->values = calloc(array->count = (size_t)length, sizeof *array->values);
    bool good = array->values && H5Aread(attribute, H5T_NATIVE_DOUBLE, array->values) >= 0;
    hdf_close(attribute);
    return good;
}

/* The names of what a file holds. */
typedef struct {
    word_list axes, settings, arrays;
} contents;

static void assume_format_1(hid_t file, layout *l, contents *names) {
    word_list_add(&names->axes,
                  H5Lexists(file, "separation", H5P_DEFAULT) > 0 ? "separation|angle" : "dx|dy");
    word_list_add(&names->settings, FORMAT_1_SETTINGS);
    word_list_add(&names->arrays, H5Aexists(file, FORMAT_1_ARRAY) > 0 ? FORMAT_1_ARRAY : "");
    word_list_add(&l->measurements, FORMAT_1_MEASUREMENTS);
}

/* This and the next two return the name of what is missing or malformed, or NULL. */
static const char *read_contents(hid_t file, layout *l, contents *names) {
    recorded_setting bodies, family;
    if (!read_words(file, "axes", &names->axes)) return "axes";
    if (!read_words(file, "settings", &names->settings)) return "settings";
    if (!read_words(file, "arrays", &names->arrays)) return "arrays";
    if (!read_words(file, "measurements", &l->measurements)) return "measurements";
    if (!read_setting(file, "bodies", &bodies)) return "bodies";
    l->bodies = strtoul(bodies.value, NULL, 10);
    if (H5Aexists(file, "family") <= 0) return NULL;
    if (!read_setting(file, "family", &family)) return "family";
    snprintf(l->family, sizeof l->family, "%.31s", family.value);
    return NULL;
}

static void read_unit(hid_t file, const char *attribute, char name[LONGEST_UNIT + 1]) {
    recorded_setting found;
    if (H5Aexists(file, attribute) > 0 && read_setting(file, attribute, &found))
        snprintf(name, LONGEST_UNIT + 1, "%.*s", LONGEST_UNIT, found.value);
}

static const char *read_description(hid_t file, layout *l, const contents *names) {
    read_unit(file, "length_unit", l->units.length);
    read_unit(file, "time_unit", l->units.time);
    char name[sizeof l->settings[0].key];
    for (int k = 0; k < MAX_KEYS && word_at(names->settings.text, k, name, sizeof name); k++)
        if (!read_setting(file, name, &l->settings[l->setting_count++])) return l->settings[k].key;
    l->axes[0].size = l->axes[1].size = 1;
    for (int k = 0; k < 2 && word_at(names->axes.text, k, l->axes[k].name, sizeof l->axes[k].name); k++)
        if (!read_dimension(file, &l->axes[k]) || layout_cells(l) > MAX_CELLS) return l->axes[k].name;
    if (!*l->axes[0].name) return "axes";
    for (int k = 0;
         k < MAX_NAMED_ARRAYS && word_at(names->arrays.text, k, l->arrays[k].name, sizeof l->arrays[k].name);
         k++)
        if (!read_array(file, &l->arrays[l->array_count++])) return l->arrays[k].name;
    const measurement *m;
    for (int k = 0; !*l->items.name && layout_measurement(l, k, &m); k++) {
        if (!m || !m->items) continue;
        snprintf(l->items.name, sizeof l->items.name, "%s", m->items);
        if (!read_dimension(file, &l->items)) return l->items.name;
    }
    return NULL;
}

static const char *open_datasets(store *s) {
    layout *l = &s->layout;
    const char *profiles = layout_setting(l, "profiles");
    l->shape = layout_shape(l, profiles && !strcmp(profiles, "yes")); /* their true length is not yet known */
    for (size_t k = 0; k < l->shape.count; k++) {
        const record_part *part = &l->shape.parts[k];
        hsize_t size[3] = {0}, wanted[3] = {0};
        int rank = hdf_dimensions(l, part, wanted);
        s->datasets[k] = H5Dopen2(s->file, output_stored_name(part->output), H5P_DEFAULT);
        bool good = has_rank(s->datasets[k], rank, size);
        if (part->output->extent == PER_NODE) {
            if (!l->nodes) l->nodes = size[rank - 1];
            wanted[rank - 1] = l->nodes;
            good &= l->nodes > 0 && l->nodes <= MAX_NODES;
        }
        if (!good || memcmp(size, wanted, sizeof size) != 0) return output_stored_name(part->output);
    }
    l->shape = layout_shape(l, l->nodes);
    return NULL;
}

/* On a square grid, only its dimension scales show that a map has been transposed. */
static bool is_transposed(const store *s, hid_t dataset) {
    hid_t columns = H5Dopen2(s->file, s->layout.axes[0].name, H5P_DEFAULT);
    hid_t space = H5Dget_space(dataset);
    bool transposed = false;
    for (int d = 0; d < H5Sget_simple_extent_ndims(space); d++)
        transposed |= d != layout_rank(&s->layout) - 1 && H5DSis_attached(dataset, columns, (unsigned)d) > 0;
    hdf_close(space);
    hdf_close(columns);
    return transposed;
}

static drift_code check_unaltered(const store *s, drift_error *error) {
    const layout *l = &s->layout;
    for (size_t k = 0; k < l->shape.count; k++) {
        const char *name = output_stored_name(l->shape.parts[k].output);
        if (is_transposed(s, s->datasets[k]))
            return BAD_INPUT(error, "%s has its '%s' transposed; save it with the dimensions (%s%s%s)",
                             s->path, name, l->axes[1].name, layout_rank(l) == 2 ? ", " : "",
                             l->axes[0].name);
        if (H5Aexists(s->datasets[k], "scale_factor") > 0 || H5Aexists(s->datasets[k], "add_offset") > 0)
            return BAD_INPUT(error,
                             "%s has its '%s' packed with a scale_factor; save it without that encoding",
                             s->path, name);
    }
    return DRIFT_OK;
}

drift_code inspect_layout(store *s, drift_error *error) {
    layout *l = &s->layout;
    recorded_setting version, program;
    if (!read_setting(s->file, "format_version", &version) || !read_setting(s->file, "program", &program) ||
        strcmp(program.value, "drift") != 0)
        return BAD_INPUT(error, "%s is an HDF5 file, but not a sweep of drift's", s->path);
    double format = strtod(version.value, NULL);
    if (format != 1 && format != LATEST_FORMAT)
        return BAD_INPUT(error, "%s has format_version %s, and this drift reads only 1 and %d", s->path,
                         version.value, LATEST_FORMAT);
    contents names = {0};
    snprintf(l->family, sizeof l->family, FORMAT_1_FAMILY);
    const char *faulty = format == 1 ? NULL : read_contents(s->file, l, &names);
    if (format == 1) assume_format_1(s->file, l, &names);
    if (!faulty) faulty = read_description(s->file, l, &names);
    if (format == 1) l->bodies = l->array_count ? l->arrays[0].count / 3 : 2;
    if (!faulty) faulty = open_datasets(s);
    if (!faulty) return check_unaltered(s, error);
    return BAD_INPUT(error, "%s is damaged: its '%s' is missing or has the wrong shape for format_version %s",
                     s->path, faulty, version.value);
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
    for (size_t k = 0; k < s->layout.shape.count; k++) {
        const output *stored = s->layout.shape.parts[k].output;
        const char *obstacle = obstacle_to_writing(s->datasets[k]), *name = output_stored_name(stored);
        if (obstacle)
            return BAD_INPUT(error, "%s cannot be resumed, since its '%s' is %s; %s", s->path, name, obstacle,
                             remedy);
        hid_t type = H5Dget_type(s->datasets[k]);
        bool narrow =
            stored->type == OUTPUT_REAL && (H5Tget_size(type) < 8 || H5Tget_class(type) != H5T_FLOAT);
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
