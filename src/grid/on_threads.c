/* The public functions of a sweep in memory, on this process's threads. Its cells are those that the command
 * computes, so they have the same bits. */
#include "api/held.h"
#include "grid/abreast.h"
#include "grid/in_memory.h"
#include "input/words.h"

#include <stdlib.h>
#include <string.h>

#define FILE_KEYS "output|max-time|deadline|writer|dry-run|overwrite|redo|job|report|format"
/* Cells are computed into a buffer of this size, and then sorted into the maps. */
#define BUFFER_BYTES (16 << 20)
#define BUFFER_CELLS 4096
#define QUICK_SECONDS 0.5   /* of one thread, for a cell that is best left to one */
#define ABREAST_SECONDS 2.0 /* after which such cells end, so that a slow one among them gets all threads */
#define WATCH_SECONDS 0.05  /* between calls of the watcher */

struct drift_sweep {
    settings settings;
    char *file; /* of the settings, or NULL */
    problem problem;
    sweep_grid grid;
    int threads;
    notes remarks; /* on how its input was understood */

    /* While it runs: */
    cell_news news;
    notes heard[KINDS_OF_NEWS];
    cell_run buffer; /* all cells before which are in the record */
    int (*watcher)(void *data);
    void *watcher_data;
    double next_watch;
    bool stopped;
};

/* ---- Reading its keys */

static drift_code read_keys(drift_sweep *sweep, const drift_held *held, const drift_setting *flags,
                            size_t count, drift_error *error) {
    settings *s = &sweep->settings;
    if (sweep->file) TRY(settings_read(s, sweep->file, error));
    for (size_t i = 0; i < count; i++) {
        setting *which;
        TRY(settings_take(s, flags[i], &which, error));
        if (word_place(which->key->name, FILE_KEYS) >= 0)
            return BAD_INPUT(error,
                             "--%s is for the command, whose sweep is a file; this one is kept in memory",
                             which->key->name);
    }
    if (held) TRY(held_set(s, held, error));
    return words_check_command(s, "sweep", true, FILE_KEYS, &sweep->remarks, error);
}

static void hear(void *data, int kind, const char *line) {
    notes_add(&((drift_sweep *)data)->heard[kind], "%s", line);
}

static drift_code plan(drift_sweep *sweep, drift_error *error) {
    settings *s = &sweep->settings;
    TRY(problem_read(&sweep->problem, s, &sweep->remarks, error));
    settings_settle_engine(s, sweep->problem.input.default_engine);
    TRY(settings_threads(s, true, &sweep->threads, error));
    TRY(grid_init(&sweep->grid, &sweep->problem, &sweep->news, error));
    return cell_check_all(&sweep->grid, error);
}

drift_sweep *drift_sweep_new(const char *file, const drift_held *held, const drift_setting *flags,
                             size_t count, drift_error *error) {
    drift_sweep *sweep = calloc(1, sizeof *sweep);
    drift_code code = sweep && (!file || (sweep->file = strdup(file))) ? DRIFT_OK : NO_MEMORY(error);
    if (!code) {
        settings_init(&sweep->settings);
        catalogue_add_keys(&sweep->settings);
        code = read_keys(sweep, held, flags, count, error);
    }
    if (!code && !plan(sweep, error)) return sweep;
    drift_sweep_free(sweep);
    return NULL;
}

const char *drift_sweep_note(const drift_sweep *sweep, size_t index) {
    return index < sweep->remarks.count ? sweep->remarks.text[index] : NULL;
}

void drift_sweep_free(drift_sweep *sweep) {
    if (!sweep) return;
    problem_clear(&sweep->problem);
    settings_clear(&sweep->settings);
    free(sweep->file);
    free(sweep);
}

/* ---- Computing it */

const char *drift_sweep_count(const drift_sweep *sweep, size_t *done, size_t *total) {
    *done = sweep->buffer.first;
    for (size_t i = 0; i < sweep->buffer.count; i++) *done += sweep->buffer.done[i];
    *total = layout_cells(&sweep->grid.map);
    return "cells";
}

static bool ask_watcher(void *data) {
    drift_sweep *sweep = data;
    if (sweep->watcher && !sweep->stopped && clock_seconds() >= sweep->next_watch) {
        sweep->stopped = sweep->watcher(sweep->watcher_data) != 0;
        sweep->next_watch = clock_seconds() + WATCH_SECONDS;
    }
    return sweep->stopped;
}

/* A cell gets all the threads, unless the last one that had them was quick. */
static drift_code fill_buffer(drift_sweep *sweep, bool *quick, drift_error *error) {
    const cell_run *run = &sweep->buffer;
    const record_shape *shape = &sweep->grid.map.shape;
    watch w = {ask_watcher, sweep, .threads = sweep->threads};
    for (size_t i = 0; i < run->count; i++) {
        cell_run rest = {run->first + i, run->count - i, run->records + i * shape->size, run->done + i};
        if (!run->done[i] && *quick && w.threads > 1 && rest.count >= CELLS_PER_THREAD * (size_t)w.threads)
            abreast_compute(&sweep->grid, rest, ABREAST_SECONDS, &w);
        if (run->done[i]) continue;
        double start = clock_seconds();
        if (watch_stop(&w) || !cell_compute(&sweep->grid, rest.first, &w, cell_runner_here, rest.records))
            return STOPPED(error);
        run->done[i] = true;
        /* An overlap takes no time, and tells nothing of the next cells. Threads may have gained nothing. */
        double seconds = (clock_seconds() - start) * sqrt(w.threads);
        if (rest.records[shape->status] != DRIFT_OVERLAP) *quick = seconds < QUICK_SECONDS;
    }
    return sweep->stopped ? STOPPED(error) : DRIFT_OK;
}

static drift_code compute_all(drift_sweep *sweep, drift_record *r, drift_error *error) {
    const layout *map = &sweep->grid.map;
    size_t record_bytes = map->shape.size * sizeof(double), cells = layout_cells(map);
    size_t capacity = (size_t)fmin(BUFFER_CELLS, 1 + BUFFER_BYTES / (double)record_bytes);
    cell_run *run = &sweep->buffer;
    *run = (cell_run){0, 0, malloc(capacity * record_bytes), malloc(capacity * sizeof *run->done)};
    drift_code code = run->records && run->done ? DRIFT_OK : NO_MEMORY(error);
    for (bool quick = false; !code && run->first < cells; run->first += run->count) {
        run->count = cells - run->first < capacity ? cells - run->first : capacity;
        for (size_t i = 0; i < run->count; i++) atomic_init(&run->done[i], false);
        code = fill_buffer(sweep, &quick, error);
        if (!code) in_memory_append(map, run->records, run->count, r);
    }
    free(run->records);
    free((void *)run->done);
    *run = (cell_run){.first = code ? 0 : cells};
    return code;
}

drift_record *drift_sweep_run(drift_sweep *sweep, int (*watcher)(void *data), void *data,
                              drift_error *error) {
    drift_record *r = record_new(error);
    if (!r) return NULL;
    sweep->news = (cell_news){hear, .data = sweep};
    memset(sweep->heard, 0, sizeof sweep->heard);
    sweep->watcher = watcher;
    sweep->watcher_data = data;
    sweep->stopped = false;
    drift_code code = cell_choose_node_capacity(&sweep->grid, &(watch){ask_watcher, .data = sweep}, error);
    if (!code) code = in_memory_check_size(&sweep->grid.map, error);
    if (!code) code = in_memory_create(&sweep->grid.map, r, error);
    if (!code) code = compute_all(sweep, r, error);
    for (const notes *heard = sweep->heard; heard < sweep->heard + KINDS_OF_NEWS; heard++)
        for (size_t k = 0; k < heard->count; k++) notes_add(&r->remarks, "%s", heard->text[k]);
    return record_finish(r, code);
}
