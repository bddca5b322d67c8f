/* Whether a file is a map of what the user now asks for. */
#include "store/store.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    char text[800];
    size_t length;
} differences;

static void differ(differences *d, const char *name, const char *old, const char *new) {
    if (!strcmp(old, new) || d->length >= sizeof d->text) return;
    d->length += (size_t)snprintf(d->text + d->length, sizeof d->text - d->length,
                                  "%s%s was %s and is now %s", d->length ? "; " : "", name, old, new);
}

typedef struct {
    char text[200];
} description;

/* With the first value that is not the other's, if the ends and the count would hide it. */
static description describe_dimension(const dimension *own, const dimension *other) {
    description d = {"not given"};
    const double *values = own->values;
    size_t count = own->size, i = 0;
    if (!*own->name) return d;
    while (*other->name && count == other->size && i < count && values[i] == other->values[i]) i++;
    int length = count == 1 ? snprintf(d.text, sizeof d.text, "%s", number_show(values[0]).text)
                            : snprintf(d.text, sizeof d.text, "%zu values from %s to %s", count,
                                       number_show(values[0]).text, number_show(values[count - 1]).text);
    if (i > 0 && i + 1 < count)
        snprintf(d.text + length, sizeof d.text - (size_t)length, " (with %s)", number_show(values[i]).text);
    return d;
}

static void compare_dimensions(differences *d, const dimension *old, const dimension *new) {
    differ(d, *old->name ? old->name : new->name, describe_dimension(old, new).text,
           describe_dimension(new, old).text);
}

static description describe_grid(const layout *l) {
    description d;
    snprintf(d.text, sizeof d.text, "%s%s%s", l->axes[0].name, layout_rank(l) == 2 ? " by " : "",
             l->axes[1].name);
    return d;
}

static const named_array *find_array(const layout *l, const char *name) {
    for (size_t k = 0; k < l->array_count; k++)
        if (!strcmp(l->arrays[k].name, name)) return &l->arrays[k];
    return NULL;
}

/* By its first row that is not the other's, or else by its length. Either may be NULL. */
static description describe_array(const named_array *own, const named_array *other, size_t width) {
    description d = {"not given"};
    if (!own) return d;
    snprintf(d.text, sizeof d.text, "a table of %zu", own->count / width);
    if (!other || own->count != other->count) return d;
    size_t i = 0, length = 0;
    while (i < own->count && own->values[i] == other->values[i]) i++;
    if (i == own->count) return d;
    for (size_t j = i - i % width; j < own->count && j / width == i / width && length + 60 < sizeof d.text;
         j++)
        length +=
            (size_t)sprintf(d.text + length, "%s%s", length ? ", " : "(", number_show(own->values[j]).text);
    snprintf(d.text + length, sizeof d.text - length, ") in row %zu", i / width + 1);
    return d;
}

static void compare_arrays(differences *d, const layout *file, const layout *wanted) {
    for (const named_array *new = wanted->arrays; new < wanted->arrays + wanted->array_count; new ++) {
        const named_array *old = find_array(file, new->name);
        differ(d, new->name, describe_array(old, new, new->width).text,
               describe_array(new, old, new->width).text);
    }
    for (const named_array *old = file->arrays; old < file->arrays + file->array_count; old++)
        if (!find_array(wanted, old->name))
            differ(d, old->name, describe_array(old, NULL, old->width).text, "not given");
}

static void compare_settings(differences *d, const layout *file, const layout *wanted) {
    for (const recorded_setting *new = wanted->settings; new < wanted->settings + wanted->setting_count;
         new ++) {
        const char *old = layout_setting(file, new->key);
        differ(d, new->key, old ? old : "not given", new->value);
    }
    for (const recorded_setting *old = file->settings; old < file->settings + file->setting_count; old++)
        if (!layout_setting(wanted, old->key)) differ(d, old->key, old->value, "not given");
}

/* The files of earlier releases name no units, and must still be resumed. */
static void compare_units(differences *d, const char *name, const char *old, const char *new) {
    if (*old && *new) differ(d, name, old, new);
}

drift_code store_compare(const layout *file, const layout *wanted, drift_error *error) {
    differences d = {0};
    if (layout_in_space(file) != layout_in_space(wanted)) /* and so nearly all else differs too */
        return BAD_INPUT(error, "dimensions was %d and is now %d", 2 + layout_in_space(file),
                         2 + layout_in_space(wanted));
    differ(&d, "the grid", describe_grid(file).text, describe_grid(wanted).text);
    bool same_axes = !d.length;
    for (int k = 0; k < 2 && same_axes; k++) compare_dimensions(&d, &file->axes[k], &wanted->axes[k]);
    compare_dimensions(&d, &file->items, &wanted->items);
    compare_arrays(&d, file, wanted);
    compare_settings(&d, file, wanted);
    compare_units(&d, "length-unit", file->units.length, wanted->units.length);
    compare_units(&d, "time-unit", file->units.time, wanted->units.time);
    if (!d.length) differ(&d, "the family of solvers", file->family, wanted->family);
    if (!d.length) differ(&d, "the measurements", file->measurements.text, wanted->measurements.text);
    return d.length ? BAD_INPUT(error, "%s", d.text) : DRIFT_OK;
}
