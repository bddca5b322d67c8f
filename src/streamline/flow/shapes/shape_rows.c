#include "streamline/flow/shapes/shape_rows.h"

#include "input/text.h"
#include "job/placing.h"
#include "streamline/flow/shapes/shapes_flow.h"

#include <stdlib.h>
#include <string.h>

outline_options outline_options_from(const settings *s) {
    return (outline_options){(drift_curve)settings_number(s, "curve"), settings_number(s, "mirror") != 0,
                             settings_reading_keys(s)};
}

/* Whether a key or a row speaks of a shape. */
static bool shapes_are_wanted(const settings *s, const table *t) {
    static const char *const names[] = {"aspect", "tilt", "outline", "curve", "mirror"};
    for (size_t k = 0; k < COUNT(names); k++)
        if (settings_given(s, names[k])) return true;
    for (const table_shape *shape = t->shapes; shape < t->shapes + t->count; shape++)
        if ((shape->has_aspect && shape->aspect != 1) || *shape->outline) return true;
    return false;
}

void shape_rows_free(void *data) {
    shape_rows *rows = data;
    for (size_t k = 0; k < rows->files; k++) {
        outline_release(rows->outlines[k]);
        free(rows->paths[k]);
    }
    free(rows->points);
    free(rows);
}

drift_code shape_rows_add_outline(shape_rows *rows, char *name, drift_outline *outline, drift_error *error) {
    rows->outlines[rows->files] = outline;
    rows->paths[rows->files++] = name;
    if (!name) return NO_MEMORY(error);
    for (int k = 0; k < outline->count; k++) {
        const ring *r = &outline->elements[k].ring;
        for (int i = 0; i < r->count; i++) {
            if (!RESERVE(rows->points, rows->point_capacity, rows->point_count + 1)) return NO_MEMORY(error);
            cplx z = r->centre + r->points[i];
            double row[POINT_COLUMNS] = {(double)rows->files, k + 1, creal(z) + 0.0, cimag(z) + 0.0};
            memcpy(rows->points[rows->point_count++], row, sizeof row);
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
    outline_options how = outline_options_from(s);
    if (settings_given(s, "cylinders")) how.keys = (reading_keys){0}; /* they are then the table's */
    drift_outline *outline = NULL;
    drift_code code = outline_read(path, NULL, &how, &outline, error);
    if (code) {
        outline_release(outline);
        free(path);
        return code;
    }
    const notes *said = &outline->description;
    for (size_t i = 0; i < said->count; i++) notes_add(remarks, "%s", said->text[i]);
    return shape_rows_add_outline(rows, path, outline, error);
}

static drift_code read_row(shape_rows *rows, size_t i, const settings *s, const char *name, notes *remarks,
                           drift_error *error) {
    const table_shape *own = &rows->table.shapes[i];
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
    shape[BY_AREA] = rows->table.sized_by_area;
    rows->take_aspect += shape[OWN_ASPECT] == 0;
    rows->take_tilt += !own->has_tilt;
    rows->take_outline += !*own->outline;
    if (!has_outline) return DRIFT_OK;
    char *path = *own->outline ? path_beside(name, own->outline) : strdup(key_outline);
    return find_file(rows, s, path, remarks, &shape[FILE_NUMBER], error);
}

/* No key is ignored. */
static drift_code check_keys(const settings *s, const shape_rows *rows, drift_error *error) {
    size_t files = rows->files + settings_given(s, "cylinders");
    const struct {
        const char *name;
        size_t takers;
        const char *cause;
    } uses[] = {{"aspect", rows->take_aspect, "every body has an outline, or an aspect of its own"},
                {"tilt", rows->take_tilt, "every body has a tilt of its own; rotation turns the whole table"},
                {"outline", rows->take_outline, "every body has an outline of its own"},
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

/* From so many bodies on, an area takes about a minute of processor time: see docs/speed.md. */
#define SLOW_CIRCLES 5000
#define SLOW_OUTLINES 300 /* at the default tolerance */
#define SLOW_BY_CVODE 20

static void warn_if_slow(const settings *s, size_t bodies, size_t outlines, notes *remarks) {
    if (settings_number(s, "engine") == DRIFT_ENGINE_CVODE && bodies >= SLOW_BY_CVODE)
        notes_add(
            remarks,
            "with engine = cvode, an area or a mixing of %zu bodies takes minutes of processor time, and "
            "of hundreds it takes hours or days; the fast engine is made for schools",
            bodies);
    else if (bodies >= SLOW_CIRCLES || outlines >= SLOW_OUTLINES)
        notes_add(
            remarks,
            "an area or a mixing of %zu %s may take minutes of processor time and gigabytes of memory; a "
            "looser tolerance is quicker, and a sweep can be stopped and resumed",
            outlines ? outlines : bodies, outlines ? "outlines" : "circles");
}

drift_code shape_rows_read(shape_rows *rows, settings *s, flow_input *input, notes *remarks,
                           drift_error *error) {
    table *t = &rows->table;
    const char *name = settings_text(s, "cylinders");
    if (settings_number(s, "model") == DRIFT_MODEL_AUTO) settings_settle(s, "model", DRIFT_MODEL_SERIES);
    input->bodies = t->count;
    input->arrays[input->array_count++] = (named_array){"cylinders", &t->cylinders[0].x, 3 * t->count, 3};
    if (!shapes_are_wanted(s, t)) {
        if (t->tilt_error.code)
            notes_add(remarks, "the column of tilts is not used, since all bodies are circles");
        warn_if_slow(s, t->count, 0, remarks);
        return DRIFT_OK;
    }
    if (t->tilt_error.code) return BAD_INPUT(error, "%s", t->tilt_error.message);
    if (t->count > MAX_SHAPES)
        return BAD_INPUT(error, "%s has %zu rows; the limit is %d, unless all are circles", name, t->count,
                         MAX_SHAPES);
    size_t outlines = 0;
    for (size_t i = 0; i < t->count; i++) {
        drift_code code = read_row(rows, i, s, name, remarks, error);
        if (code && name) error_prefix(error, "%s:%ld", name, t->lines[i]);
        TRY(code);
        size_t file = (size_t)rows->shapes[i][FILE_NUMBER];
        if (file) input->bodies += (size_t)rows->outlines[file - 1]->count - 1;
        if (file) outlines += (size_t)rows->outlines[file - 1]->count;
    }
    TRY(check_keys(s, rows, error));
    placing_note_headings(t, remarks);
    warn_if_slow(s, input->bodies, outlines, remarks);
    if (rows->files && !settings_given(s, "tolerance"))
        settings_settle(s, "tolerance", DEFAULT_OUTLINE_TOLERANCE);
    input->arrays[input->array_count++] =
        (named_array){"shapes", rows->shapes[0], SHAPE_COLUMNS * t->count, SHAPE_COLUMNS};
    if (rows->files)
        input->arrays[input->array_count++] =
            (named_array){"outlines", rows->points[0], POINT_COLUMNS * rows->point_count, POINT_COLUMNS};
    return DRIFT_OK;
}

/* A table's area is the body's own, and its radius that of a circle as large. */
static double radius_for_area(const drift_body *b) {
    double unit_area = b->outline ? 0 : PI * b->aspect;
    for (int k = 0; b->outline && k < b->outline->count; k++) unit_area += b->outline->elements[k].curve.area;
    return b->radius * sqrt(PI / unit_area);
}

drift_body *shape_rows_bodies(const shape_rows *rows, const settings *s) {
    drift_body *bodies = calloc(rows->table.count, sizeof *bodies);
    double aspect = settings_number(s, "aspect"), tilt = settings_number(s, "tilt");
    for (size_t i = 0; bodies && i < rows->table.count; i++) {
        const double *shape = rows->shapes[i];
        drift_cylinder c = rows->table.cylinders[i];
        bodies[i] = (drift_body){c.x, c.y, placing_radius(s, c.radius), aspect, tilt, NULL};
        if (shape[OWN_ASPECT] != 0) bodies[i].aspect = shape[OWN_ASPECT];
        if (shape[HAS_TILT] != 0) bodies[i].tilt = shape[OWN_TILT];
        if (shape[FILE_NUMBER] != 0) bodies[i].outline = rows->outlines[(size_t)shape[FILE_NUMBER] - 1];
        if (shape[BY_AREA] != 0) bodies[i].radius = radius_for_area(&bodies[i]);
    }
    return bodies;
}
