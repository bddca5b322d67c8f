#include "tracer/flow/potential/kinds.h"

#include "base/limits.h"
#include "job/placing.h"
#include "tracer/flow/potential/axial.h"
#include "tracer/flow/potential/harmonics.h"

#include <stdlib.h>

/* If none is given: for one body or two spheres, and for other groups. */
#define FINE_TOLERANCE 1e-6
#define GROUP_TOLERANCE 1e-4
/* The mixing of so many takes a minute of processor time, and so does the volume of so many. */
#define SLOW_MIXING_SPHERES 100
#define SLOW_VOLUME_SPHERES 500

enum { X, Y, Z, RADIUS, PLACE_COLUMNS };
enum {
    OWN_ASPECT,
    HAS_TILT,
    OWN_TILT,
    HAS_PITCH,
    OWN_PITCH,
    BY_VOLUME,
    SHAPE_COLUMNS
}; /* an aspect of 0 is the key's */

/* The rows before the keys act on them, as a sweep's file keeps them. */
typedef struct {
    size_t count;
    double places[MAX_SPHERES][PLACE_COLUMNS], shapes[MAX_SPHERES][SHAPE_COLUMNS];
    long lines[MAX_SPHERES];
    bool has_sizes;
} body_rows;

/* ---- From the rows to a flow */

static const space_methods by_harmonics = {.solve = harmonics_solve},
                           by_axial_dipoles = {.solve = axial_solve};

static drift_code place_bodies(const body_rows *rows, const settings *s, spheroid *bodies,
                               drift_error *error) {
    double rotation = settings_number(s, "rotation");
    cplx stretch = placing_stretch(s);
    TRY(placing_check(s, error));
    for (const char *const *name = (const char *[]){"dx", "dy", "rotation", "tilt", "pitch", NULL}; *name;
         name++)
        TRY(check_length(*name, settings_number(s, *name), error));
    for (size_t i = 0; i < rows->count; i++) {
        const double *place = rows->places[i], *shape = rows->shapes[i];
        cplx level =
            multiply(CMPLX(place[X] * creal(stretch), place[Y] * cimag(stretch)), unit_vector(rotation));
        spheroid *b = &bodies[i];
        *b = (spheroid){{creal(level) + 0.0, cimag(level) + 0.0, place[Z]},
                        placing_radius(s, place[RADIUS]),
                        shape[OWN_ASPECT] != 0 ? shape[OWN_ASPECT] : settings_number(s, "aspect"),
                        (shape[HAS_TILT] != 0 ? shape[OWN_TILT] : settings_number(s, "tilt")) + rotation,
                        shape[HAS_PITCH] != 0 ? shape[OWN_PITCH] : settings_number(s, "pitch")};
        if (shape[BY_VOLUME] != 0) b->radius /= cbrt(b->aspect * b->aspect);
        TRY(check_cylinder((drift_cylinder){b->centre.x, b->centre.y, b->radius}, error));
    }
    return DRIFT_OK;
}

static drift_code make(const settings *s, const flow_input *input, void **result, drift_error *error) {
    const body_rows *rows = input->data;
    spheroid *bodies = calloc(rows->count + 1, sizeof *bodies);
    drift_code code = bodies ? place_bodies(rows, s, bodies, error) : NO_MEMORY(error);
    bool two_spheres =
        !code && rows->count == 2 && spheroid_is_round(&bodies[0]) && spheroid_is_round(&bodies[1]);
    if (!code)
        code = space_flow_new(two_spheres ? &by_axial_dipoles : &by_harmonics, bodies, rows->count, result,
                              error);
    free(bodies);
    return code;
}

/* ---- Overlaps */

/* A radius for all is the largest that fits, found from how far bodies of the largest radius would have to
 * shrink. */
static void find_remedy(const settings *s, const body_rows *rows, spheroid *bodies, double factor, char *text,
                        size_t size) {
    double largest = 0;
    for (size_t i = 0; i < rows->count; i++) largest = fmax(largest, bodies[i].radius);
    for (size_t i = 0; i < rows->count; i++) bodies[i].radius = largest;
    size_t length = (size_t)format_text(
        text, size, "the largest radius for all is --radius %s%s",
        number_round(largest * spheroids_find_overlaps(bodies, rows->count).factor, 1 / factor, false).text,
        rows->has_sizes ? " (with no size in columns)" : "");
    if (rows->has_sizes)
        format_text(text + length, size - length,
                    ", and their own sizes would fit if they were multiplied by %s",
                    number_round(factor, 1 / factor, false).text);
    else if (!settings_given(s, "spheres"))
        format_text(text + length, size - length, ", and the least separation is %s",
                    number_round(cabs(placing_stretch(s)) / factor, 1 / factor, true).text);
}

static void explain_overlap(const settings *s, const flow_input *input, drift_error *error) {
    const body_rows *rows = input->data;
    const char *name = settings_text(s, "spheres");
    spheroid *bodies = calloc(rows->count, sizeof *bodies);
    if (bodies && !place_bodies(rows, s, bodies, NULL)) {
        overlaps o = spheroids_find_overlaps(bodies, rows->count);
        char lines[64] = "", remedy[300] = "two places are the same, so no radius would clear them";
        if (name)
            format_text(lines, sizeof lines, " (lines %ld and %ld)", rows->lines[o.first],
                        rows->lines[o.second]);
        if (o.factor > 0) find_remedy(s, rows, bodies, o.factor, remedy, sizeof remedy);
        error_set(error, DRIFT_ERROR_OVERLAP,
                  "%zu %s; at worst, %s %zu and %zu%s overlap by %.3g%% of their size; %s", o.pairs,
                  o.pairs == 1 ? "pair overlaps" : "pairs overlap", name ? "rows" : "bodies", o.first + 1,
                  o.second + 1, lines, 100 * (1 - o.factor), remedy);
        if (name) error_prefix(error, "%s", name);
    }
    free(bodies);
}

/* ---- Reading */

static drift_code check_aspect(double aspect, drift_error *error) {
    if (aspect >= MIN_ASPECT && aspect <= 1 / MIN_ASPECT) return DRIFT_OK;
    return BAD_INPUT(error, "aspect = %s must be from %g to %g in space", number_show(aspect).text,
                     MIN_ASPECT, 1 / MIN_ASPECT);
}

/* No key is ignored. */
static drift_code check_shape_keys(const settings *s, const body_rows *rows, drift_error *error) {
    static const struct {
        const char *name;
        int column;
    } uses[] = {{"aspect", OWN_ASPECT}, {"tilt", HAS_TILT}, {"pitch", HAS_PITCH}};
    for (size_t k = 0; k < COUNT(uses); k++) {
        size_t takers = 0;
        for (size_t i = 0; i < rows->count; i++) takers += rows->shapes[i][uses[k].column] == 0;
        if (takers || !settings_given(s, uses[k].name)) continue;
        error_set(error, DRIFT_ERROR_INPUT, "this would do nothing: every body has its own %s", uses[k].name);
        return settings_blame(s, uses[k].name, error);
    }
    number_list aspects = settings_list(s, "aspect");
    for (size_t i = 0; i < aspects.count; i++) TRY(check_aspect(aspects.values[i], error));
    return DRIFT_OK;
}

static bool all_are_round(const settings *s, const body_rows *rows) {
    number_list aspects = settings_list(s, "aspect");
    bool round = true;
    for (size_t i = 0; i < aspects.count; i++) round &= aspects.values[i] == 1;
    for (size_t i = 0; i < rows->count; i++)
        round &= rows->shapes[i][OWN_ASPECT] == 0 || rows->shapes[i][OWN_ASPECT] == 1;
    return round;
}

static drift_code finish_reading(settings *s, body_rows *rows, flow_input *input, notes *remarks,
                                 drift_error *error) {
    bool round = all_are_round(s, rows);
    TRY(space_settle_keys(
        s, rows->count == 1 || (rows->count == 2 && round) ? FINE_TOLERANCE : GROUP_TOLERANCE, error));
    TRY(check_shape_keys(s, rows, error));
    if (!round && rows->count > MAX_SPHEROIDS)
        return BAD_INPUT(error, "%s has %zu rows; the limit is %d, unless all are spheres",
                         settings_text(s, "spheres"), rows->count, MAX_SPHEROIDS);
    if (round && (settings_given(s, "tilt") || settings_given(s, "pitch")))
        notes_add(remarks, "tilt and pitch change nothing, since all bodies are spheres");
    if (rows->count >= SLOW_MIXING_SPHERES)
        notes_add(remarks, "for %zu spheres, mixing and distribution may take %s", rows->count,
                  rows->count >= SLOW_VOLUME_SPHERES ? "hours of processor time, and volume minutes"
                                                     : "minutes of processor time");
    input->bodies = rows->count;
    input->arrays[input->array_count++] =
        (named_array){"spheres", rows->places[0], rows->count * PLACE_COLUMNS, PLACE_COLUMNS};
    if (!round)
        input->arrays[input->array_count++] =
            (named_array){"spheroids", rows->shapes[0], rows->count * SHAPE_COLUMNS, SHAPE_COLUMNS};
    return DRIFT_OK;
}

static drift_code take_rows(const settings *s, const table *t, body_rows *rows, notes *remarks,
                            drift_error *error) {
    rows->count = t->count;
    rows->has_sizes = t->has_sizes;
    for (size_t i = 0; i < t->count; i++) {
        const table_shape *own = &t->shapes[i];
        double place[] = {t->cylinders[i].x, t->cylinders[i].y, t->z[i], t->cylinders[i].radius};
        double shape[] = {own->has_aspect ? own->aspect : 0,
                          own->has_tilt,
                          own->tilt,
                          own->has_pitch,
                          own->pitch,
                          t->sized_by_area};
        for (int k = 0; k < PLACE_COLUMNS; k++) rows->places[i][k] = place[k];
        for (int k = 0; k < SHAPE_COLUMNS; k++) rows->shapes[i][k] = shape[k];
        rows->lines[i] = t->lines[i];
        if (!own->has_aspect || !check_aspect(own->aspect, error)) continue;
        error_prefix(error, "%s:%ld", settings_text(s, "spheres"), t->lines[i]);
        return DRIFT_ERROR_INPUT;
    }
    if (!all_are_round(s, rows)) placing_note_headings(t, remarks);
    if (!t->tilt_error.code) return DRIFT_OK;
    if (!all_are_round(s, rows)) return BAD_INPUT(error, "%s", t->tilt_error.message);
    notes_add(remarks, "the columns of angles are not used, since all bodies are spheres");
    return DRIFT_OK;
}

/* In the plane, equal stretches change the unit of the places. */
static void note_stretch(const settings *s, notes *remarks) {
    number_list dx = settings_list(s, "dx"), dy = settings_list(s, "dy");
    if (dx.count == 1 && dy.count == 1 && *dx.values == *dy.values && *dx.values != 1)
        notes_add(remarks, "dx and dy stretch x and y, and leave z as it is");
}

static drift_code read_table(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    body_rows *rows = input->data = calloc(1, sizeof *rows);
    table *t = calloc(1, sizeof *t);
    input->free_data = free;
    drift_code code =
        rows && t ? placing_read_table(s, "spheres", true, t, remarks, error) : NO_MEMORY(error);
    if (!code) code = take_rows(s, t, rows, remarks, error);
    free(t);
    note_stretch(s, remarks);
    input->is_stretched = true;
    input->default_axes[0] = "dx";
    input->default_axes[1] = "dy";
    return code ? code : finish_reading(s, rows, input, remarks, error);
}

static drift_code read_keys(settings *s, flow_input *input, notes *remarks, drift_error *error) {
    body_rows *rows = input->data = calloc(1, sizeof *rows);
    if (!rows) return NO_MEMORY(error);
    input->free_data = free;
    input->default_axes[0] = "aspect";
    rows->count = placing_is_pair(s) ? 2 : 1;
    if (rows->count == 2) TRY(placing_choose_axes(s, input->default_axes, error));
    rows->places[0][RADIUS] = rows->places[1][RADIUS] = placing_shared_radius(s);
    rows->places[1][X] = -1;
    rows->places[1][Y] = 1;
    return finish_reading(s, rows, input, remarks, error);
}

const flow_kind spheres_kind = {
    .family = &tracer_family,
    .description = "a table in space, given with --spheres",
    .chosen_by = "spheres",
    .keys = "spheres|dimensions|radius|dx|dy|rotation|aspect|tilt|pitch|" READING_KEYS,
    .read = read_table,
    .make = make,
    .explain_overlap = explain_overlap};

const flow_kind space_kind = {.family = &tracer_family,
                              .description = "one body or a pair in space",
                              .chosen_by = "dimensions",
                              .keys = "dimensions|separation|angle|dx|dy|radius|aspect|tilt|pitch",
                              .read = read_keys,
                              .make = make,
                              .explain_overlap = explain_overlap};
