#include "streamline/flow/table/table_kind.h"

#include "base/limits.h"
#include "input/table/table.h"
#include "input/text.h"
#include "streamline/flow/shapes/overlap.h"
#include "streamline/flow/shapes/shape_rows.h"
#include "streamline/flow/table/table_flow.h"

#include <stdlib.h>

typedef struct {
    table table;
    shape_rows *shapes; /* NULL for plain circles */
} contents;

static void free_contents(void *data) {
    if (data) shape_rows_free(((contents *)data)->shapes);
    free(data);
}

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    contents *own = input->data = calloc(1, sizeof *own);
    if (!own) return NO_MEMORY(error);
    input->free_data = free_contents;
    table *rows = &own->table;
    table_options how = {settings_reading_keys(s),
                         settings_given(s, "radius") ? settings_number(s, "radius") : 0};
    char *text;
    TRY(text_read(settings_text(s, "cylinders"), settings_get(s, "cylinders")->contents, &text, error));
    drift_code code = table_parse(settings_text(s, "cylinders"), text, &how, rows, error);
    free(text);
    TRY(code);
    for (size_t k = 0; k < rows->notes.count; k++) notes_add(remarks, "%s", rows->notes.text[k]);
    if (settings_number(s, "model") == DRIFT_MODEL_AUTO) settings_settle(s, "model", DRIFT_MODEL_SERIES);
    if (settings_number(s, "model") == DRIFT_MODEL_ELLIPTIC) input->default_engine = DRIFT_ENGINE_CVODE;
    input->bodies = rows->count;
    input->default_axes[0] = "dx";
    input->default_axes[1] = "dy";
    input->arrays[input->array_count++] =
        (named_array){"cylinders", &rows->cylinders[0].x, 3 * rows->count, 3};
    if (shapes_are_wanted(s, rows))
        return shape_rows_read(s, rows, settings_text(s, "cylinders"), input, remarks, &own->shapes, error);
    if (rows->tilt_error.code)
        notes_add(remarks, "the column of tilts is not used, since all bodies are circles");
    return DRIFT_OK;
}

static drift_code make_circles(const table *rows, const settings *s, flow **result, drift_error *error) {
    drift_cylinder placed[DRIFT_MAX_CYLINDERS];
    TRY(check_length("rotation", settings_number(s, "rotation"), error));
    table_place(rows->cylinders, rows->count, settings_number(s, "dx"), settings_number(s, "dy"),
                settings_number(s, "rotation"), placed);
    return table_flow_new(placed, rows->count, (drift_model)settings_number(s, "model"),
                          (int)settings_number(s, "digits"), result, error);
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    const contents *own = input->data;
    flow *f = NULL;
    drift_code code = own->shapes ? shape_rows_make(own->shapes, s, settings_number(s, "dx"),
                                                    settings_number(s, "dy"), &f, error)
                                  : make_circles(&own->table, s, &f, error);
    *result = f;
    return code;
}

static void explain_overlap(const settings *s, const flow_input *input, drift_error *error) {
    const contents *own = input->data;
    const table *t = &own->table;
    drift_body *bodies = calloc(t->count, sizeof *bodies);
    if (!bodies) return;
    for (size_t k = 0; k < t->count; k++)
        bodies[k] = (drift_body){t->cylinders[k].x, t->cylinders[k].y, t->cylinders[k].radius, .aspect = 1};
    if (own->shapes) shape_rows_bodies(own->shapes, s, bodies);
    overlap_explain(bodies, t->count, settings_number(s, "dx"), settings_number(s, "dy"),
                    &(overlap_origin){settings_text(s, "cylinders"), t->lines, .has_sizes = t->has_sizes},
                    error);
    free(bodies);
}

const flow_kind table_kind = {
    .family = &streamline_family,
    .description = "a table, given with --cylinders",
    .chosen_by = "cylinders",
    .keys = "cylinders|radius|dx|dy|rotation|aspect|tilt|outline|curve|mirror|" READING_KEYS,
    .read = read_settings,
    .make = make,
    .explain_overlap = explain_overlap};
