#include "sweep/plan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define LONGEST_JOB_NAME 100

static quantity quantity_of(const problem *p, const key *k) {
    if (!k || (p->input.is_stretched && word_place(k->name, "dx|dy") >= 0)) return IS_NUMBER;
    return k->type == KEY_ANGLES ? IS_ANGLE : k->quantity;
}

static dimension dimension_of(const problem *p, const key *k, const double *values, size_t size) {
    dimension d = {
        .size = size, .values = (double *)values, .unit = settings_unit_of(p->settings, quantity_of(p, k))};
    snprintf(d.name, sizeof d.name, "%s", k ? k->name : "");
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
    snprintf(added->key, sizeof added->key, "%s", k->name);
    size_t length = (size_t)snprintf(added->value, sizeof added->value, "%s", value);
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
    snprintf(map->family, sizeof map->family, "%s", p->kind->family->name);
    map->units = settings_units(s);
    map->bodies = p->input.bodies;
    map->array_count = p->input.array_count;
    memcpy(map->arrays, p->input.arrays, sizeof map->arrays);
    return DRIFT_OK;
}

static drift_code check_names(const sweep_plan *plan, drift_error *error) {
    if (plan->job && (strlen(plan->job) > LONGEST_JOB_NAME || strchr(plan->job, '\n')))
        return BAD_INPUT(error, "the name after --job must be one line of at most %d bytes",
                         LONGEST_JOB_NAME);
    const char *suffix = plan->output ? strrchr(plan->output, '.') : NULL;
    if (suffix && word_place(suffix, ".csv|.txt|.json|.png|.pdf|.svg") >= 0)
        return BAD_INPUT(error,
                         "the output is HDF5, so it cannot be %s; drift export and drift-plot convert it",
                         plan->output);
    return DRIFT_OK;
}

drift_code sweep_plan_init(sweep_plan *plan, const problem *p, int ranks, drift_error *error) {
    const settings *s = p->settings;
    *plan = (sweep_plan){
        .problem = p,
        .profiles = settings_number(s, "profiles") != 0,
        .overwrite = settings_number(s, "overwrite") != 0,
        .redo = settings_number(s, "redo") != 0,
        .writer = (sweep_writer)settings_number(s, "writer"),
        .output = settings_text(s, "output"),
        .job = settings_text(s, "job"),
        .seconds = fmin(settings_number(s, "max-time"), settings_number(s, "deadline") - (double)time(NULL))};
    TRY(settings_threads(s, ranks == 1, &plan->threads, error));
    TRY(describe(p, &plan->map, error));
    sweep_plan_set_nodes(plan, plan->profiles ? (size_t)settings_number(s, "max-nodes") : 0);
    return check_names(plan, error);
}

void sweep_plan_set_nodes(sweep_plan *plan, size_t nodes) {
    plan->map.nodes = nodes;
    plan->map.shape = layout_shape(&plan->map, nodes);
}

static uint64_t hash_text(uint64_t hash, const char *text) {
    return hash_bytes(hash, text, strlen(text) + 1);
}

static uint64_t hash_dimension(uint64_t hash, const dimension *d) {
    return *d->name ? hash_bytes(hash_text(hash, d->name), d->values, d->size * sizeof *d->values) : hash;
}

uint64_t sweep_plan_fingerprint(const sweep_plan *plan) {
    const layout *map = &plan->map;
    uint64_t hash = hash_text(hash_text(hash_text(1, DRIFT_VERSION), map->family), map->measurements.text);
    hash = hash_dimension(hash_dimension(hash_dimension(hash, &map->axes[0]), &map->axes[1]), &map->items);
    for (size_t k = 0; k < map->setting_count; k++)
        hash = hash_text(hash_text(hash, map->settings[k].key), map->settings[k].value);
    for (size_t k = 0; k < map->array_count; k++)
        hash = hash_bytes(hash, map->arrays[k].values, map->arrays[k].count * sizeof(double));
    return hash;
}
