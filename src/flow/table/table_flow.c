#include "flow/table/table_flow.h"

#include "base/limits.h"
#include "flow/circles/circles.h"
#include "flow/circles/models.h"
#include "flow/pair/pair_flow.h"
#include "input/table/table.h"

#include <stdlib.h>

/* model = elliptic asks for a table to be taken as the paper's pair. */
static drift_code take_as_pair(const drift_cylinder *c, size_t count, int digits, flow **result,
                               drift_error *error) {
    for (int first = 0; first < 2 && c && count == 2 && c[0].radius == 1 && c[1].radius == 1; first++) {
        if (c[first].x != 0 || c[first].y != 0) continue;
        pair p;
        TRY(pair_from_offsets(&p, -c[1 - first].x, c[1 - first].y, error));
        return pair_flow_new(&p, DRIFT_MODEL_ELLIPTIC, digits, result, error);
    }
    return BAD_INPUT(
        error, "model = elliptic is for two unit cylinders, the first at the origin; use series or prime");
}

drift_code table_flow_new(const drift_cylinder *cylinders, size_t count, drift_model model, int digits,
                          flow **result, drift_error *error) {
    if (model == DRIFT_MODEL_ELLIPTIC) return take_as_pair(cylinders, count, digits, result, error);
    arrangement shape;
    int which[2];
    TRY(arrangement_init(&shape, cylinders, count, error));
    if (!(*result = flow_new(sizeof(flow), NULL, &shape, digits))) return NO_MEMORY(error);
    drift_code code = circles_use_model(*result, model, error);
    if (!circles_clash(cylinders, (int)count, which)) return code;
    return FAIL(error, DRIFT_ERROR_OVERLAP, "cylinders %d and %d overlap or touch", which[0] + 1,
                which[1] + 1);
}

void table_place(const drift_cylinder *cylinders, size_t count, double dx, double dy, double rotation,
                 drift_cylinder *placed) {
    cplx turn = unit_vector(rotation);
    for (size_t k = 0; k < count; k++) {
        cplx z = CMPLX(cylinders[k].x * dx, cylinders[k].y * dy);
        if (rotation != 0) z = multiply(z, turn);
        placed[k] = (drift_cylinder){creal(z), cimag(z), cylinders[k].radius};
    }
}

static drift_code read_settings(settings *s, flow_family *family, notes *remarks, drift_error *error) {
    table *rows = family->data = calloc(1, sizeof *rows);
    if (!rows) return NO_MEMORY(error);
    family->free_data = free;
    table_options how = {settings_text(s, "columns"),
                         settings_given(s, "radius") ? settings_number(s, "radius") : 0,
                         settings_number(s, "missing") != 0};
    TRY(table_read(settings_text(s, "cylinders"), &how, rows, error));
    for (size_t k = 0; k < rows->notes.count; k++) notes_add(remarks, "%s", rows->notes.text[k]);
    if (settings_number(s, "model") == DRIFT_MODEL_AUTO) settings_settle(s, "model", DRIFT_MODEL_SERIES);
    if (settings_number(s, "model") == DRIFT_MODEL_ELLIPTIC) family->usual_engine = DRIFT_ENGINE_CVODE;
    family->bodies = rows->count;
    family->usual_axes[0] = "dx";
    family->usual_axes[1] = "dy";
    family->arrays[family->array_count++] =
        (named_array){"cylinders", &rows->cylinders[0].x, 3 * rows->count, 3};
    return DRIFT_OK;
}

static drift_code make(const settings *s, const flow_family *family, flow **result, drift_error *error) {
    const table *rows = family->data;
    drift_cylinder placed[DRIFT_MAX_CYLINDERS];
    TRY(check_length("rotation", settings_number(s, "rotation"), error));
    table_place(rows->cylinders, rows->count, settings_number(s, "dx"), settings_number(s, "dy"),
                settings_number(s, "rotation"), placed);
    return table_flow_new(placed, rows->count, (drift_model)settings_number(s, "model"),
                          (int)settings_number(s, "digits"), result, error);
}

static void explain_overlap(const settings *s, const flow_family *family, drift_error *error) {
    double stretch[2] = {settings_number(s, "dx"), settings_number(s, "dy")};
    table_check_overlap(family->data, settings_text(s, "cylinders"), stretch, error);
}

const flow_kind table_kind = {.description = "a table, given with --cylinders",
                              .chosen_by = "cylinders",
                              .keys = "cylinders|columns|radius|missing|dx|dy|rotation",
                              .read = read_settings,
                              .make = make,
                              .explain_overlap = explain_overlap};
