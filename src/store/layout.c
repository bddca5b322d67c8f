#include "store/hdf.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const dataset_kind dataset_kinds[DATASETS] = {
    {"area", 0, NAN, "drift area D, from particle paths"},
    {"area_error", 0, NAN, "estimated absolute error of area"},
    {"added_mass", 0, NAN, "drift area by Darwin's theorem"},
    {"mixing", 0, NAN, "integral of the squared drift"},
    {"mixing_error", 0, NAN, "estimated absolute error of mixing"},
    {"nodes", 4, 0, "quadrature nodes"},
    {"evaluations", 8, 0, "evaluations of the velocity field"},
    {"engine", 1, -1, "engine that made the cell: -1 none, 0 cvode, 1 fast"},
    {"status", 1, DRIFT_PENDING, "0 pending, 1 done, 2 overlap, 3 inexact, 4 failed"},
    {"y_inf", 0, NAN, "height far upstream"},
    {"y0", 0, NAN, "where the path crosses x = 0 in the moving frame"},
    {"xi", 0, NAN, "drift"},
    {"weight", 0, NAN, "quadrature weight"},
    {"offset", 0, NAN, "y_inf less the nearest dividing height"}};

const char *layout_axis_name(const layout *l, int axis) {
    static const char *const names[2][2] = {{"dx", "dy"}, {"separation", "angle"}};
    return names[l->polar][axis];
}

double layout_file_bytes(const layout *l) {
    double cell = (double)(RECORD_PROFILES * l->nodes * sizeof(double));
    for (int k = 0; k < RECORD_SCALARS; k++)
        cell += dataset_kinds[k].whole_bytes ? dataset_kinds[k].whole_bytes : 8;
    return cell * (double)layout_cells(l) + HISTORY_SIZE + 20000 +
           8.0 * (double)(l->size[0] + l->size[1] + l->nodes + 3 * l->cylinder_count);
}

void layout_blank_record(const layout *l, double *record) {
    for (size_t k = 0; k < layout_record_size(l); k++)
        record[k] = k < RECORD_SCALARS ? dataset_kinds[k].blank : NAN;
}

void layout_clear(layout *l) {
    free(l->axes[0]);
    free(l->axes[1]);
    free(l->cylinders);
    memset(l, 0, sizeof *l);
}

typedef struct {
    char text[800];
    size_t length;
} differences;

static void differ(differences *d, const char *key, const char *old, const char *new) {
    if (!strcmp(old, new) || d->length >= sizeof d->text) return;
    d->length += (size_t)snprintf(d->text + d->length, sizeof d->text - d->length,
                                  "%s%s was %s and is now %s", d->length ? "; " : "", key, old, new);
}

/* With the first value that is not the other layout's, if the ends and the count would hide it. */
static void describe_axis(const layout *l, const layout *other, int axis, char text[160]) {
    const double *values = l->axes[axis];
    size_t count = l->size[axis], i = 0;
    while (count == other->size[axis] && i < count && values[i] == other->axes[axis][i]) i++;
    int length = count == 1 ? snprintf(text, 160, "%s", number_show(values[0]).text)
                            : snprintf(text, 160, "%zu values from %s to %s", count,
                                       number_show(values[0]).text, number_show(values[count - 1]).text);
    if (i > 0 && i + 1 < count)
        snprintf(text + length, (size_t)(160 - length), " (with %s)", number_show(values[i]).text);
}

static void describe_table(const layout *l, const layout *other, char text[160]) {
    snprintf(text, 160, l->cylinder_count ? "a table of %zu" : "not given", l->cylinder_count);
    for (size_t i = l->cylinder_count; l->cylinder_count == other->cylinder_count && i-- > 0;) {
        drift_cylinder c = l->cylinders[i], d = other->cylinders[i];
        if (c.x != d.x || c.y != d.y || c.radius != d.radius)
            snprintf(text, 160, "(%s, %s, %s) in row %zu", number_show(c.x).text, number_show(c.y).text,
                     number_show(c.radius).text, i + 1);
    }
}

drift_code layout_compare(const layout *file, const layout *wanted, drift_error *error) {
    differences d = {0};
    char old[160], new[160];
    if (file->polar != wanted->polar)
        differ(&d, "the grid", file->polar ? "separation by angle" : "dx by dy",
               file->polar ? "dx by dy" : "separation by angle");
    for (int axis = 0; axis < 2 && file->polar == wanted->polar; axis++) {
        describe_axis(file, wanted, axis, old);
        describe_axis(wanted, file, axis, new);
        differ(&d, layout_axis_name(file, axis), old, new);
    }
    describe_table(file, wanted, old);
    describe_table(wanted, file, new);
    differ(&d, "cylinders", old, new);
    for (const store_setting *w = wanted->settings; w < wanted->settings + wanted->setting_count; w++) {
        const char *was = "not recorded";
        for (const store_setting *f = file->settings; f < file->settings + file->setting_count; f++)
            if (!strcmp(w->key, f->key)) was = f->value;
        differ(&d, w->key, was, w->value);
    }
    return d.length ? BAD_INPUT(error, "%s", d.text) : DRIFT_OK;
}
