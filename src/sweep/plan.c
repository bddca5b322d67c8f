#include "sweep/plan.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#define LONGEST_JOB_NAME 100

static void print_news(void *data, int kind, const char *line) {
    (void)data, (void)kind;
    fprintf(stderr, "drift: %s\n", line);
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
    static cell_news news = {.tell = print_news}; /* of this rank */
    const settings *s = p->settings;
    *plan = (sweep_plan){
        .overwrite = settings_number(s, "overwrite") != 0,
        .redo = settings_number(s, "redo") != 0,
        .writer = (sweep_writer)settings_number(s, "writer"),
        .output = settings_text(s, "output"),
        .job = settings_text(s, "job"),
        .seconds = fmin(settings_number(s, "max-time"), settings_number(s, "deadline") - (double)time(NULL))};
    TRY(settings_threads(s, ranks == 1, &plan->threads, error));
    TRY(grid_init(&plan->grid, p, &news, error));
    return check_names(plan, error);
}

static uint64_t hash_text(uint64_t hash, const char *text) {
    return hash_bytes(hash, text, strlen(text) + 1);
}

static uint64_t hash_dimension(uint64_t hash, const dimension *d) {
    return *d->name ? hash_bytes(hash_text(hash, d->name), d->values, d->size * sizeof *d->values) : hash;
}

uint64_t sweep_plan_fingerprint(const sweep_plan *plan) {
    const layout *map = &plan->grid.map;
    uint64_t hash = hash_text(hash_text(hash_text(1, DRIFT_VERSION), map->family), map->measurements.text);
    hash = hash_dimension(hash_dimension(hash_dimension(hash, &map->axes[0]), &map->axes[1]), &map->items);
    for (size_t k = 0; k < map->setting_count; k++)
        hash = hash_text(hash_text(hash, map->settings[k].key), map->settings[k].value);
    for (size_t k = 0; k < map->array_count; k++)
        hash = hash_bytes(hash, map->arrays[k].values, map->arrays[k].count * sizeof(double));
    return hash;
}
