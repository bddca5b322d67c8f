#include "streamline/flow/shapes/shape_rows.h"

#include "base/limits.h"
#include "input/text.h"
#include "streamline/flow/shapes/shapes_flow.h"

#include <stdlib.h>
#include <string.h>

/* The columns of the array "shapes", which has a row for each of the table's. The first three are 0 where the
 * row leaves it to the keys, and the files are numbered from 1. */
enum { OWN_ASPECT, HAS_TILT, OWN_TILT, FILE_NUMBER, BY_AREA, SHAPE_COLUMNS };
enum { POINT_COLUMNS = 4 }; /* of the array "outlines": the file, the element, x and y */

struct shape_rows {
    const table *table;
    double shapes[MAX_SHAPES][SHAPE_COLUMNS];
    drift_outline *outlines[MAX_SHAPES];
    char *paths[MAX_SHAPES];
    size_t files;
    double *points;
    size_t point_values, point_capacity;
};

outline_options outline_options_from(const settings *s) {
    return (outline_options){(drift_curve)settings_number(s, "curve"), settings_number(s, "mirror") != 0,
                             settings_reading_keys(s)};
}

bool shapes_are_wanted(const settings *s, const table *t) {
    static const char *const names[] = {"aspect", "tilt", "outline", "curve", "mirror"};
    for (size_t k = 0; k < COUNT(names); k++)
        if (settings_given(s, names[k])) return true;
    for (const table_shape *shape = t->shapes; shape < t->shapes + t->count; shape++)
        if ((shape->has_aspect && shape->aspect != 1) || *shape->outline) return true;
    return false;
}

void shape_rows_free(shape_rows *rows) {
    for (size_t k = 0; rows && k < rows->files; k++) {
        outline_release(rows->outlines[k]);
        free(rows->paths[k]);
    }
    if (rows) free(rows->points);
    free(rows);
}

static drift_code record_points(shape_rows *rows, const drift_outline *outline, drift_error *error) {
    for (int k = 0; k < outline->count; k++) {
        const ring *r = &outline->elements[k].ring;
        if (!RESERVE(rows->points, rows->point_capacity,
                     rows->point_values + POINT_COLUMNS * (size_t)r->count))
            return NO_MEMORY(error);
        for (int i = 0; i < r->count; i++) {
            cplx z = r->centre + r->points[i];
            double row[POINT_COLUMNS] = {(double)rows->files, k + 1, creal(z) + 0.0, cimag(z) + 0.0};
            memcpy(rows->points + rows->point_values, row, sizeof row);
            rows->point_values += POINT_COLUMNS;
        }
    }
    return DRIFT_OK;
}

/* Takes over the path. A file is read once, however many rows name it. */
static drift_code find_file(shape_rows *rows, const settings *s, char *path, notes *remarks, double *number,
                            drift_error *error) {
    if (!path) return NO_MEMORY(error);
    size_t k = 0;
    while (k < rows->files && strcmp(rows->paths[k], path) != 0) k++;
    *number = (double)k + 1;
    if (k < rows->files) {
        free(path);
        return DRIFT_OK;
    }
    rows->paths[rows->files++] = path;
    outline_options how = outline_options_from(s);
    if (settings_given(s, "cylinders")) how.keys = (reading_keys){0}; /* they are then the table's */
    TRY(outline_read(path, NULL, &how, &rows->outlines[k], error));
    const notes *said = &rows->outlines[k]->description;
    for (size_t i = 0; i < said->count; i++) notes_add(remarks, "%s", said->text[i]);
    return record_points(rows, rows->outlines[k], error);
}

/* How many rows take each key's value. */
typedef struct {
    size_t aspect, tilt, outline;
} takers;

static drift_code read_row(shape_rows *rows, size_t i, const settings *s, const char *name, notes *remarks,
                           takers *taken, drift_error *error) {
    const table_shape *own = &rows->table->shapes[i];
    const char *key_outline = settings_text(s, "outline");
    double *shape = rows->shapes[i];
    if (own->has_aspect) TRY(check_aspect(own->aspect, error));
    bool has_outline = *own->outline || key_outline;
    if (has_outline && own->has_aspect && own->aspect != 1)
        return BAD_INPUT(error, "aspect = %s is for an ellipse, and this body has an outline",
                         number_show(own->aspect).text);
    shape[OWN_ASPECT] = has_outline ? 1 : own->has_aspect ? own->aspect : 0;
    shape[HAS_TILT] = own->has_tilt;
    shape[OWN_TILT] = own->tilt;
    shape[BY_AREA] = rows->table->sized_by_area;
    taken->aspect += shape[OWN_ASPECT] == 0;
    taken->tilt += !own->has_tilt;
    taken->outline += !*own->outline;
    if (!has_outline) return DRIFT_OK;
    char *path = *own->outline ? path_beside(name, own->outline) : strdup(key_outline);
    return find_file(rows, s, path, remarks, &shape[FILE_NUMBER], error);
}

/* No key is ignored. */
static drift_code check_keys(const settings *s, const shape_rows *rows, takers taken, drift_error *error) {
    size_t files = rows->files + settings_given(s, "cylinders");
    const struct {
        const char *name;
        size_t takers;
        const char *cause;
    } uses[] = {{"aspect", taken.aspect, "every body has an outline, or an aspect of its own"},
                {"tilt", taken.tilt, "every body has a tilt of its own; rotation turns the whole table"},
                {"outline", taken.outline, "every body has an outline of its own"},
                {"curve", rows->files, "no body has an outline"},
                {"mirror", rows->files, "no body has an outline"},
                {"columns", files, "no table or outline is read"},
                {"missing", files, "no table or outline is read"},
                {"frame", files, "no table or outline is read"}};
    for (size_t k = 0; k < COUNT(uses); k++) {
        if (uses[k].takers || !settings_given(s, uses[k].name)) continue;
        error_set(error, DRIFT_ERROR_INPUT, "this would do nothing: %s", uses[k].cause);
        return settings_blame(s, uses[k].name, error);
    }
    number_list aspects = settings_list(s, "aspect");
    for (size_t i = 0; i < aspects.count; i++) TRY(check_aspect(aspects.values[i], error));
    return DRIFT_OK;
}

drift_code shape_rows_read(settings *s, const table *t, const char *name, flow_input *input, notes *remarks,
                           shape_rows **result, drift_error *error) {
    shape_rows *rows = *result = calloc(1, sizeof *rows);
    if (!rows) return NO_MEMORY(error);
    if (t->tilt_error.code) return BAD_INPUT(error, "%s", t->tilt_error.message);
    if (t->count > MAX_SHAPES)
        return BAD_INPUT(error, "%s has %zu rows; the limit is %d, unless all are circles", name, t->count,
                         MAX_SHAPES);
    rows->table = t;
    input->bodies = 0;
    takers taken = {0};
    for (size_t i = 0; i < t->count; i++) {
        drift_code code = read_row(rows, i, s, name, remarks, &taken, error);
        if (code && name) error_prefix(error, "%s:%ld", name, t->lines[i]);
        TRY(code);
        size_t file = (size_t)rows->shapes[i][FILE_NUMBER];
        input->bodies += file ? (size_t)rows->outlines[file - 1]->count : 1;
    }
    TRY(check_keys(s, rows, taken, error));
    if (settings_number(s, "model") == DRIFT_MODEL_AUTO) settings_settle(s, "model", DRIFT_MODEL_SERIES);
    if (rows->files && !settings_given(s, "tolerance"))
        settings_settle(s, "tolerance", DEFAULT_OUTLINE_TOLERANCE);
    input->arrays[input->array_count++] =
        (named_array){"shapes", rows->shapes[0], SHAPE_COLUMNS * t->count, SHAPE_COLUMNS};
    if (rows->files)
        input->arrays[input->array_count++] =
            (named_array){"outlines", rows->points, rows->point_values, POINT_COLUMNS};
    return DRIFT_OK;
}

/* A table's area is the body's own, and its radius that of a circle as large. */
static double radius_for_area(const drift_body *b) {
    double unit_area = b->outline ? 0 : PI * b->aspect;
    for (int k = 0; b->outline && k < b->outline->count; k++) unit_area += b->outline->elements[k].curve.area;
    return b->radius * sqrt(PI / unit_area);
}

void shape_rows_bodies(const shape_rows *rows, const settings *s, drift_body *bodies) {
    for (size_t i = 0; i < rows->table->count; i++) {
        const double *shape = rows->shapes[i];
        drift_cylinder c = rows->table->cylinders[i];
        size_t file = (size_t)shape[FILE_NUMBER];
        bodies[i] = (drift_body){c.x,
                                 c.y,
                                 c.radius,
                                 shape[OWN_ASPECT] != 0 ? shape[OWN_ASPECT] : settings_number(s, "aspect"),
                                 shape[HAS_TILT] != 0 ? shape[OWN_TILT] : settings_number(s, "tilt"),
                                 file ? rows->outlines[file - 1] : NULL};
        if (shape[BY_AREA] != 0) bodies[i].radius = radius_for_area(&bodies[i]);
    }
}

drift_code shape_rows_make(const shape_rows *rows, const settings *s, double dx, double dy, flow **result,
                           drift_error *error) {
    drift_body bodies[MAX_SHAPES];
    double rotation = settings_number(s, "rotation");
    TRY(check_length("rotation", rotation, error));
    shape_rows_bodies(rows, s, bodies);
    drift_options options = {.model = (drift_model)settings_number(s, "model"),
                             .digits = (int)settings_number(s, "digits"),
                             .tolerance = settings_number(s, "tolerance")};
    return bodies_flow_new(bodies, rows->table->count, (placing){dx, dy, rotation}, &options, result, error);
}
