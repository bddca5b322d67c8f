#include "grid/layout.h"

#include "catalogue/catalogue.h"

#include <stdlib.h>
#include <string.h>

#define METADATA_BYTES 20000 /* HDF5's own, with some to spare */

void word_list_add(word_list *words, const char *word) {
    size_t length = strlen(words->text);
    format_text(words->text + length, sizeof words->text - length, "%s%s", length ? "|" : "", word);
}

word_list layout_axis_names(const layout *l) {
    word_list names = {""};
    for (int k = 0; k < layout_rank(l); k++) word_list_add(&names, l->axes[k].name);
    return names;
}

word_list layout_setting_names(const layout *l) {
    word_list names = {""};
    for (size_t k = 0; k < l->setting_count; k++) word_list_add(&names, l->settings[k].key);
    return names;
}

word_list layout_array_names(const layout *l) {
    word_list names = {""};
    for (size_t k = 0; k < l->array_count; k++) word_list_add(&names, l->arrays[k].name);
    return names;
}

const char *layout_setting(const layout *l, const char *name) {
    for (size_t k = 0; k < l->setting_count; k++)
        if (!strcmp(l->settings[k].key, name)) return l->settings[k].value;
    return NULL;
}

bool layout_in_space(const layout *l) {
    const char *dimensions = layout_setting(l, "dimensions");
    return dimensions && !strcmp(dimensions, "3");
}

bool layout_measurement(const layout *l, int place, const measurement **found) {
    char name[64];
    bool listed = word_at(l->measurements.text, place, name, sizeof name);
    *found = listed ? catalogue_measurement_named(l->family, name) : NULL;
    return listed;
}

record_shape layout_shape(const layout *l, size_t nodes) {
    record_shape shape = {0};
    unsigned where = STORED | (layout_format(l) > 1 ? STORED_IN_FORMAT_2 : 0);
    const measurement *m;
    for (int place = 0; layout_measurement(l, place, &m); place++) {
        for (const output *o = m ? m->outputs : NULL; o && o->name && shape.count + 1 < MAX_OUTPUTS; o++)
            record_shape_add(&shape, o, where, (record_lengths){.nodes = nodes, .items = l->items.size});
    }
    record_shape_finish(&shape);
    return shape;
}

int layout_format(const layout *l) {
    word_list axes = layout_axis_names(l), arrays = layout_array_names(l);
    bool plain_circles = *arrays.text
                             ? !strcmp(arrays.text, FORMAT_1_ARRAY) && l->arrays[0].count <= LONGEST_ATTRIBUTE
                             : l->bodies == 2;
    bool fits = (!strcmp(axes.text, "dx|dy") || !strcmp(axes.text, "separation|angle")) && plain_circles &&
                !strcmp(layout_setting_names(l).text, FORMAT_1_SETTINGS) &&
                !strcmp(l->measurements.text, FORMAT_1_MEASUREMENTS) && !strcmp(l->family, FORMAT_1_FAMILY);
    return fits ? 1 : 2;
}

/* Passes attributes on until one is refused. */
typedef struct {
    attribute_taker *take;
    void *data;
    bool good;
} attribute_sink;

static void give(attribute_sink *to, layout_attribute a) {
    to->good = to->good && to->take(to->data, &a);
}

static void give_text(attribute_sink *to, const char *name, const char *text) {
    give(to, (layout_attribute){name, .text = text});
}

static void give_number(attribute_sink *to, const char *name, double value, bool is_whole) {
    give(to, (layout_attribute){name, .values = &value, .count = 1, .is_whole = is_whole});
}

static void give_words(attribute_sink *to, const char *name, word_list words) {
    for (char *bar = words.text; (bar = strchr(bar, '|'));) *bar = ' ';
    give_text(to, name, words.text);
}

bool layout_attributes(const layout *l, attribute_taker *take, void *data) {
    attribute_sink to = {take, data, true};
    give_number(&to, "format_version", layout_format(l), true);
    give_text(&to, "program", "drift");
    give_text(&to, "version", DRIFT_VERSION);
    if (*l->units.length) give_text(&to, "length_unit", l->units.length);
    if (*l->units.time) give_text(&to, "time_unit", l->units.time);
    for (const recorded_setting *s = l->settings; s < l->settings + l->setting_count; s++) {
        char *end;
        double number = number_read(s->value, &end);
        if (*end)
            give_text(&to, s->key, s->value);
        else
            give_number(&to, s->key, number, s->is_whole);
    }
    for (const named_array *a = l->arrays; a < l->arrays + l->array_count; a++)
        give(&to, (layout_attribute){a->name, .values = a->values, .count = a->count, .is_array = true});
    if (layout_format(l) == 1) return to.good;
    if (strcmp(l->family, FORMAT_1_FAMILY) != 0) give_text(&to, "family", l->family);
    give_words(&to, "axes", layout_axis_names(l));
    give_words(&to, "settings", layout_setting_names(l));
    give_words(&to, "arrays", layout_array_names(l));
    give_words(&to, "measurements", l->measurements);
    give_number(&to, "bodies", (double)l->bodies, true);
    return to.good;
}

unit_text layout_unit(const layout *l, const output *o) {
    return unit_of(o->quantity, &l->units, layout_in_space(l) ? 3 : 2);
}

double layout_file_bytes(const layout *l) {
    double cell = 0, others = (double)(l->axes[0].size + l->axes[1].size + l->items.size + l->nodes);
    for (const record_part *p = l->shape.parts; p < l->shape.parts + l->shape.count; p++)
        cell += (double)p->length * output_stored_bytes(p->output);
    for (size_t k = 0; k < l->array_count; k++) others += (double)l->arrays[k].count;
    return cell * (double)layout_cells(l) + 8 * others + HISTORY_SIZE + METADATA_BYTES;
}

void layout_clear(layout *l) {
    free(l->axes[0].values);
    free(l->axes[1].values);
    free(l->items.values);
    for (size_t k = 0; k < l->array_count; k++) free(l->arrays[k].values);
    memset(l, 0, sizeof *l);
}
