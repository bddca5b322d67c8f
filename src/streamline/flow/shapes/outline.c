#include "streamline/flow/shapes/outline.h"

#include "base/limits.h"
#include "input/outline/point_file.h"
#include "input/text.h"
#include "streamline/flow/shapes/joining.h"

#include <stdlib.h>
#include <string.h>

#define LISTED_CORNERS 4
/* The user is told if the curve deviates from the polygon by this fraction of 2 area / perimeter, which is a
 * circle's radius and a plate's thickness. A circle of 22 points deviates by about that much. */
#define NOTABLE_DEVIATION 0.01

typedef struct {
    char text[56];
} place_text;

/* In the file's coordinates, to five digits of the element's size, however far away it is. */
static place_text show_place(const element *e, cplx z) {
    double both[2] = {creal(z + e->ring.centre), cimag(z + e->ring.centre)};
    int digits[2];
    for (int k = 0; k < 2; k++) {
        if (fabs(both[k]) < 1e-12 * e->ring.size) both[k] = 0; /* the cosine of a right angle */
        digits[k] = (int)fmin(17, 5 + ceil(log10(fmax(1, fabs(both[k]) / e->ring.size))));
    }
    place_text shown;
    format_text(shown.text, sizeof shown.text, "(%.*g, %.*g)", digits[0], both[0], digits[1], both[1]);
    return shown;
}

static const char *plural(int count) {
    return count == 1 ? "" : "s";
}

static void describe_curve(const element *e, char *text, size_t size) {
    const skeleton *k = &e->skeleton;
    int knots_at_corners = 0, sides = 0;
    for (const segment *g = e->curve.segments; g < e->curve.segments + e->curve.count; g++) {
        knots_at_corners += g->corner;
        sides += g->straight;
    }
    bool polygon = knots_at_corners == e->curve.count;
    char straight[40] = "";
    if (sides && !polygon)
        format_text(straight, sizeof straight, "%d straight side%s and ", sides, plural(sides));
    int length = format_text(text, size, "%s with %s%d corner%s", polygon ? "a polygon" : "a smooth curve",
                             straight, k->corner_count, plural(k->corner_count));
    for (int i = 0; i < k->corner_count && i < LISTED_CORNERS; i++)
        length += format_text(text + length, size - (size_t)length, "%s %s", i ? "," : ", at",
                              show_place(e, k->corners[i].point).text);
    if (k->corner_count > LISTED_CORNERS) format_text(text + length, size - (size_t)length, ", ...");
}

static void describe(drift_outline *o, const char *name, const point_file *file, int k,
                     const joining *report) {
    const element *e = &o->elements[k];
    char which[140], curve_text[320];
    cplx box[2];
    curve_bounds(&e->curve, box);
    format_text(which, sizeof which, o->count > 1 ? "%.100s, element %d of %d" : "%.100s", name, k + 1,
                o->count);
    describe_curve(e, curve_text, sizeof curve_text);
    notes_add(&o->description,
              "%s: %s; %d points; %.5g long and %.5g high, with an area of %.5g; joined as %s", which,
              file->layout, file->ends[k] - (k ? file->ends[k - 1] : 0), creal(box[1] - box[0]),
              cimag(box[1] - box[0]), e->curve.area, curve_text);
    if (e->ring.spikes)
        notes_add(&o->description, "%s: short tips at which the outline touches itself are cut off", which);
    if (e->ring.cusp_points)
        notes_add(&o->description, "%s: %d points are left out, where rounding has joined the sides of a tip",
                  which, e->ring.cusp_points);
    if (report->smoothed || report->deviation > NOTABLE_DEVIATION * 2 * e->curve.area / e->curve.length)
        notes_add(&o->description,
                  "%s: %sthe curve strays from the polygon of the points by up to %.2g, near %s; curve "
                  "= polygon would keep to it",
                  which, report->smoothed ? report->smoothed : "", report->deviation,
                  show_place(e, report->worst_place).text);
}

static drift_code add_elements(drift_outline *o, const char *name, const point_file *file, drift_curve how,
                               drift_error *error) {
    if (how < DRIFT_CURVE_AUTO || how > DRIFT_CURVE_POLYGON)
        return BAD_INPUT(error, "curve = %d is none of auto, smooth and polygon", (int)how);
    if (file->elements > MAX_SHAPES)
        return BAD_INPUT(error, "%d elements are beyond the limit of %d", file->elements, MAX_SHAPES);
    if (!(o->elements = calloc((size_t)file->elements, sizeof *o->elements))) return NO_MEMORY(error);
    o->count = file->elements;
    o->how = how;
    o->points = malloc((size_t)file->count * sizeof *o->points);
    o->ends = malloc((size_t)o->count * sizeof *o->ends);
    if (!o->points || !o->ends) return NO_MEMORY(error);
    memcpy(o->points, file->points, (size_t)file->count * sizeof *o->points);
    memcpy(o->ends, file->ends, (size_t)o->count * sizeof *o->ends);
    for (int k = 0, first = 0; k < o->count; first = file->ends[k++]) {
        element *e = &o->elements[k];
        TRY(ring_init(&e->ring, file->points + first, file->lines ? file->lines + first : NULL,
                      file->ends[k] - first, error));
        joining report;
        TRY(join_ring(&e->curve, &e->ring, how, &report, error));
        TRY(skeleton_find(&e->skeleton, &e->curve, error));
        describe(o, name, file, k, &report);
        /* Before the other elements, which may be too many to describe. */
        for (size_t i = 0; !k && i < file->notes.count; i++)
            notes_add(&o->description, "%s", file->notes.text[i]);
    }
    return DRIFT_OK;
}

static drift_code outline_new(const char *name, const point_file *file, drift_curve how,
                              drift_outline **result, drift_error *error) {
    drift_outline *o = calloc(1, sizeof *o);
    if (!o) return NO_MEMORY(error);
    atomic_init(&o->references, 1);
    drift_code code = add_elements(o, name, file, how, error);
    if (code == DRIFT_ERROR_INPUT) error_prefix(error, "%s", name);
    if (code) outline_release(o);
    *result = code ? NULL : o;
    return code;
}

drift_code outline_read(const char *path, const char *contents, const outline_options *how,
                        drift_outline **result, drift_error *error) {
    char *text;
    TRY(text_read(path, contents, &text, error));
    point_file file = {0};
    drift_code code = point_file_parse(path, text, &how->keys, &file, error);
    for (int i = 0; !code && how->mirror && i < file.count; i++) file.points[i] = -conj(file.points[i]);
    if (!code) code = outline_new(path, &file, how->curve, result, error);
    point_file_clear(&file);
    free(text);
    return code;
}

drift_code outline_from_points(const double *x, const double *y, const size_t *ends, size_t elements,
                               drift_curve how, drift_outline **result, drift_error *error) {
    int own_ends[MAX_SHAPES] = {0};
    size_t count = 0;
    if (!x || !y || !ends || elements < 1 || elements > MAX_SHAPES)
        return BAD_INPUT(error, "an outline needs points, in from 1 to %d elements", MAX_SHAPES);
    for (size_t k = 0; k < elements; count = ends[k++]) {
        if (ends[k] < count + 3 || ends[k] > DRIFT_MAX_POINTS + 2)
            return BAD_INPUT(error, "%zu points: an outline has from 3 to %d",
                             ends[k] - (ends[k] < count + 3 ? count : 0), DRIFT_MAX_POINTS);
        own_ends[k] = (int)ends[k];
    }
    for (size_t i = 0; i < count; i++) {
        if (!check_length("x", x[i], error) && !check_length("y", y[i], error)) continue;
        error_prefix(error, "point %zu", i + 1);
        return DRIFT_ERROR_INPUT;
    }
    point_file file = {malloc(count * sizeof(cplx)),     NULL, (int)count, own_ends, (int)elements,
                       .layout = "a list round the body"};
    if (!file.points) return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) file.points[i] = CMPLX(x[i], y[i]);
    drift_code code = outline_new("the outline", &file, how, result, error);
    free(file.points);
    return code;
}

drift_outline *outline_hold(const drift_outline *outline) {
    drift_outline *o = (drift_outline *)outline;
    if (o) atomic_fetch_add(&o->references, 1);
    return o;
}

void outline_release(const drift_outline *outline) {
    drift_outline *o = (drift_outline *)outline;
    if (!o || atomic_fetch_sub(&o->references, 1) > 1) return;
    for (int k = 0; k < o->count; k++) {
        ring_clear(&o->elements[k].ring);
        curve_clear(&o->elements[k].curve);
        free(o->elements[k].skeleton.corners);
    }
    free(o->elements);
    free(o->points);
    free(o->ends);
    free(o);
}
