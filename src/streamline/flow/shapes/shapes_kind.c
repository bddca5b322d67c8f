#include "streamline/flow/shapes/shapes_kind.h"

#include "base/limits.h"
#include "streamline/flow/pair/pair_flow.h"
#include "streamline/flow/shapes/overlap.h"
#include "streamline/flow/shapes/shape_rows.h"

#include <stdlib.h>

/* A pair is the table (0, 0), (-1, 1), stretched by dx and dy. */
typedef struct {
    table table;
    shape_rows *rows;
} contents;

static void free_contents(void *data) {
    if (data) shape_rows_free(((contents *)data)->rows);
    free(data);
}

static drift_code read_settings(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    bool is_pair = false;
    char name[16];
    for (int k = 0; word_at(pair_kind.keys, k, name, sizeof name); k++) is_pair |= settings_given(s, name);
    input->default_axes[0] = "tilt";
    if (is_pair) TRY(pair_choose_axes(s, input->default_axes, error));
    contents *own = input->data = calloc(1, sizeof *own);
    if (!own) return NO_MEMORY(error);
    input->free_data = free_contents;
    table *t = &own->table;
    t->count = is_pair ? 2 : 1;
    t->cylinders[0] = (drift_cylinder){0, 0, settings_number(s, "radius")};
    t->cylinders[1] = (drift_cylinder){-1, 1, settings_number(s, "radius")};
    input->arrays[input->array_count++] = (named_array){"cylinders", &t->cylinders[0].x, 3 * t->count, 3};
    return shape_rows_read(s, t, NULL, input, remarks, &own->rows, error);
}

static cplx pair_offsets(const settings *s) {
    if (!settings_given(s, "angle")) return CMPLX(settings_number(s, "dx"), settings_number(s, "dy"));
    return settings_number(s, "separation") * unit_vector(settings_number(s, "angle"));
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    const contents *own = input->data;
    if (settings_given(s, "angle")) {
        double separation = settings_number(s, "separation");
        if (separation < 0)
            return BAD_INPUT(error, "separation = %s is negative", number_show(separation).text);
        TRY(check_length("angle", settings_number(s, "angle"), error));
    }
    cplx offsets = pair_offsets(s);
    bool unit_circles = own->table.count == 2 && settings_number(s, "aspect") == 1 &&
                        settings_number(s, "radius") == 1 && !settings_given(s, "outline");
    if (unit_circles) { /* which may touch */
        settings as_pair = *s;
        if (!settings_given(s, "model")) settings_settle(&as_pair, "model", DRIFT_MODEL_ELLIPTIC);
        return pair_kind.make(&as_pair, input, result, error);
    }
    flow *f = NULL;
    drift_code code = shape_rows_make(own->rows, s, creal(offsets), cimag(offsets), &f, error);
    *result = f;
    return code;
}

static void explain_overlap(const settings *s, const flow_input *input, drift_error *error) {
    const contents *own = input->data;
    drift_body bodies[2];
    shape_rows_bodies(own->rows, s, bodies);
    overlap_origin origin = {.separation = settings_given(s, "angle") ? settings_number(s, "separation") : 0};
    overlap_explain(bodies, own->table.count, creal(pair_offsets(s)), cimag(pair_offsets(s)), &origin, error);
}

const flow_kind shapes_kind = {
    .family = &streamline_family,
    .description = "a shape, given with --aspect or --outline",
    .chosen_by = "aspect|tilt|outline",
    .keys = "aspect|tilt|outline|curve|mirror|radius|separation|angle|dx|dy|" READING_KEYS,
    .read = read_settings,
    .make = make,
    .explain_overlap = explain_overlap};
