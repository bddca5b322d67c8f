#include "streamline/flow/table/table_kind.h"

#include "base/limits.h"
#include "job/placing.h"
#include "streamline/flow/pair/pair_flow.h"
#include "streamline/flow/shapes/held_bodies.h"
#include "streamline/flow/shapes/overlap.h"
#include "streamline/flow/shapes/shape_rows.h"
#include "streamline/flow/shapes/shapes_flow.h"

#include <stdlib.h>

static drift_code make_rows(const settings *s, const flow_input *input, void **result, drift_error *error) {
    const shape_rows *rows = input->data;
    placing how = {creal(placing_stretch(s)), cimag(placing_stretch(s)), settings_number(s, "rotation")};
    TRY(check_length("rotation", how.rotation, error));
    drift_body *bodies = shape_rows_bodies(rows, s);
    if (!bodies) return NO_MEMORY(error);
    drift_options options = {.model = (drift_model)settings_number(s, "model"),
                             .digits = (int)settings_number(s, "digits"),
                             .tolerance = settings_number(s, "tolerance")};
    flow *f = NULL;
    drift_code code = bodies_flow_new(bodies, rows->table.count, how, &options, &f, error);
    free(bodies);
    *result = f;
    return code;
}

static void explain_overlap(const settings *s, const flow_input *input, drift_error *error) {
    const shape_rows *rows = input->data;
    overlap_origin origin = {settings_text(s, "cylinders"), rows->table.lines, rows->table.has_sizes,
                             settings_given(s, "angle") ? settings_number(s, "separation") : 0};
    drift_body *bodies = shape_rows_bodies(rows, s);
    if (bodies)
        overlap_explain(bodies, rows->table.count, creal(placing_stretch(s)), cimag(placing_stretch(s)),
                        &origin, error);
    free(bodies);
}

/* ---- Rows from a file */

static drift_code read_table(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    shape_rows *rows = input->data = calloc(1, sizeof *rows);
    if (!rows) return NO_MEMORY(error);
    input->free_data = shape_rows_free;
    const drift_held *held = &settings_get(s, "cylinders")->held;
    TRY(held->bodies ? held_bodies_take(held->bodies, held->body_count, s, rows, remarks, error)
                     : placing_read_table(s, "cylinders", false, &rows->table, remarks, error));
    if (settings_number(s, "model") == DRIFT_MODEL_ELLIPTIC) input->default_engine = DRIFT_ENGINE_CVODE;
    input->is_stretched = true;
    input->default_axes[0] = "dx";
    input->default_axes[1] = "dy";
    return shape_rows_read(rows, s, input, remarks, error);
}

const flow_kind table_kind = {
    .family = &streamline_family,
    .description = "a table, given with --cylinders",
    .chosen_by = "cylinders",
    .keys = "cylinders|radius|dx|dy|rotation|aspect|tilt|outline|curve|mirror|" READING_KEYS,
    .read = read_table,
    .make = make_rows,
    .explain_overlap = explain_overlap};

/* ---- Rows from the keys alone. A pair is the table (0, 0), (-1, 1), stretched by dx and dy. */

static drift_code read_shapes(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    bool is_pair = placing_is_pair(s);
    input->default_axes[0] = "tilt";
    if (is_pair) TRY(placing_choose_axes(s, input->default_axes, error));
    shape_rows *rows = input->data = calloc(1, sizeof *rows);
    if (!rows) return NO_MEMORY(error);
    input->free_data = shape_rows_free;
    rows->table.count = is_pair ? 2 : 1;
    rows->table.cylinders[0] = (drift_cylinder){0, 0, placing_shared_radius(s)};
    rows->table.cylinders[1] = (drift_cylinder){-1, 1, placing_shared_radius(s)};
    return shape_rows_read(rows, s, input, remarks, error);
}

static drift_code make_shapes(const settings *s, const flow_input *input, void **result, drift_error *error) {
    TRY(placing_check(s, error));
    bool unit_circles = input->bodies == 2 && settings_number(s, "aspect") == 1 &&
                        settings_number(s, "radius") == 1 && !settings_given(s, "outline");
    if (!unit_circles) return make_rows(s, input, result, error);
    settings as_pair = *s; /* whose circles may touch */
    if (!settings_given(s, "model")) settings_settle(&as_pair, "model", DRIFT_MODEL_ELLIPTIC);
    return pair_kind.make(&as_pair, input, result, error);
}

const flow_kind shapes_kind = {
    .family = &streamline_family,
    .description = "a shape, given with --aspect or --outline",
    .chosen_by = "aspect|tilt|outline|radius",
    .keys = "aspect|tilt|outline|curve|mirror|radius|separation|angle|dx|dy|" READING_KEYS,
    .read = read_shapes,
    .make = make_shapes,
    .explain_overlap = explain_overlap};
