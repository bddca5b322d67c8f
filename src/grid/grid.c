#include "grid/grid.h"

#include <stdlib.h>
#include <string.h>

static quantity quantity_of(const problem *p, const key *k) {
    if (!k || (p->input.is_stretched && word_place(k->name, "dx|dy") >= 0)) return IS_NUMBER;
    return k->type == KEY_ANGLES ? IS_ANGLE : k->quantity;
}

static dimension dimension_of(const problem *p, const key *k, const double *values, size_t size) {
    dimension d = {
        .size = size, .values = (double *)values, .unit = settings_unit_of(p->settings, quantity_of(p, k))};
    format_text(d.name, sizeof d.name, "%s", k ? k->name : "");
    return d;
}

/* A key that has its default value is left out, so that a new key does not change the files of old sweeps. */
static bool is_recorded(const problem *p, const layout *map, const setting *which) {
    const key *k = which->key;
    if (!(k->traits & CHANGES_RESULTS) || k == p->axes[0].key || k == p->axes[1].key ||
        !strcmp(k->name, map->items.name) || !problem_uses(p, k))
        return false;
    bool chooses_the_flow = setting_is_given(which) && word_place(k->name, p->kind->chosen_by) >= 0;
    return k->traits & ALWAYS_RECORDED || which->text || which->numbers.count > 1 ||
           which->number != k->default_value || chooses_the_flow;
}

/* A lone number has no unit, so that the file can hold it as a number. */
static drift_code record_setting(const setting *which, recorded_setting *added, drift_error *error) {
    const key *k = which->key;
    char *value = which->text || which->numbers.count > 1 ? setting_spell(which)
                                                          : strdup(key_spell(k, which->number).text);
    if (!value) return NO_MEMORY(error);
    format_text(added->key, sizeof added->key, "%s", k->name);
    size_t length = (size_t)format_text(added->value, sizeof added->value, "%s", value);
    added->is_whole = k->type == KEY_WHOLE;
    free(value);
    if (length < sizeof added->value) return DRIFT_OK;
    return BAD_INPUT(error, "the value of %s takes %zu characters, and a sweep's file records at most %zu",
                     k->name, length, sizeof added->value - 1);
}

static drift_code describe(const problem *p, layout *map, drift_error *error) {
    const settings *s = p->settings;
    for (int k = 0; k < 2; k++)
        map->axes[k] = dimension_of(p, p->axes[k].key, p->axes[k].values, p->axes[k].size);
    if ((double)map->axes[0].size * (double)map->axes[1].size > MAX_CELLS)
        return BAD_INPUT(error, "a grid of %zu by %zu is beyond the limit of %d cells", map->axes[0].size,
                         map->axes[1].size, MAX_CELLS);
    for (size_t i = 0; i < p->measurement_count; i++) {
        const measurement *m = p->measurements[i];
        word_list_add(&map->measurements, m->name);
        if (!m->items) continue;
        if (*map->items.name && strcmp(map->items.name, m->items) != 0)
            return BAD_INPUT(error, "one sweep cannot run over the lists of both %s and %s", map->items.name,
                             m->items);
        const setting *items = settings_get(s, m->items);
        map->items = dimension_of(p, items->key, items->numbers.values, items->numbers.count);
    }
    for (const setting *which = s->all; which < s->all + s->count; which++)
        if (is_recorded(p, map, which))
            TRY(record_setting(which, &map->settings[map->setting_count++], error));
    format_text(map->family, sizeof map->family, "%s", p->kind->family->name);
    map->units = settings_units(s);
    map->bodies = p->input.bodies;
    map->array_count = p->input.array_count;
    memcpy(map->arrays, p->input.arrays, sizeof map->arrays);
    return DRIFT_OK;
}

drift_code grid_init(sweep_grid *grid, const problem *p, cell_news *news, drift_error *error) {
    *grid = (sweep_grid){p, .profiles = settings_number(p->settings, "profiles") != 0, .news = news};
    TRY(describe(p, &grid->map, error));
    grid_set_nodes(grid, grid->profiles ? (size_t)settings_number(p->settings, "max-nodes") : 0);
    return DRIFT_OK;
}

void grid_set_nodes(sweep_grid *grid, size_t nodes) {
    grid->map.nodes = nodes;
    grid->map.shape = layout_shape(&grid->map, nodes);
}
