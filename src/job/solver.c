#include "job/solver.h"

#include "base/parallel.h"

#include <stdlib.h>
#include <string.h>

drift_solver *solver_new(drift_error *error) {
    drift_solver *solver = calloc(1, sizeof *solver);
    if (!solver) {
        error_set(error, DRIFT_ERROR_MEMORY, "out of memory");
        return NULL;
    }
    settings_init(&solver->settings);
    solver->input.default_engine = DRIFT_ENGINE_FAST;
    return solver;
}

drift_code solver_read_file(drift_solver *solver, const char *file, drift_error *error) {
    if (!file) return DRIFT_OK;
    if (!(solver->file = strdup(file))) return NO_MEMORY(error);
    return settings_read(&solver->settings, solver->file, error);
}

drift_code solver_read_flow_keys(drift_solver *solver, const char *file, const drift_setting *flags,
                                 size_t count, drift_error *error) {
    settings *s = &solver->settings;
    TRY(solver_read_file(solver, file, error));
    for (size_t i = 0; i < count; i++) {
        setting *which;
        TRY(settings_take(s, flags[i], &which, error));
        if (!key_describes_flow(which->key))
            return BAD_INPUT(error, "the key %s describes neither the bodies nor the method",
                             which->key->name);
    }
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (!which->line || key_describes_flow(which->key)) continue;
        notes_add(&solver->remarks, "the key '%s' in %s is no part of a flow, and is not used",
                  which->key->name, file);
        settings_forget(s, which->key->name);
    }
    return DRIFT_OK;
}

/* For drift_solver_setting. */
static drift_code spell_given_keys(drift_solver *solver, drift_error *error) {
    const settings *s = &solver->settings;
    if (!(solver->given = (char **)calloc(2 * s->count + 1, sizeof(char *)))) return NO_MEMORY(error);
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (!setting_is_given(which) || !key_describes_flow(which->key)) continue;
        char **pair = solver->given + 2 * solver->given_count++;
        pair[0] = strdup(which->key->name);
        pair[1] = setting_spell(which);
        if (!pair[0] || !pair[1]) return NO_MEMORY(error);
    }
    return DRIFT_OK;
}

drift_solver *solver_finish(drift_solver *solver, drift_code made, drift_error *error) {
    if (made || spell_given_keys(solver, error) ||
        settings_threads(&solver->settings, solver->is_command, &solver->watch.threads, error)) {
        drift_solver_free(solver);
        return NULL;
    }
    if (solver->family->attach) solver->family->attach(solver->flow, &solver->watch, false);
    return solver;
}

void solver_call_begin(solver_call *call, drift_solver *solver, drift_engine default_engine) {
    solver->progress.unit = NULL;
    solver->paths_before = solver->progress.requests;
    settings_borrow(&call->settings, &solver->settings);
    settings_settle_engine(&call->settings, default_engine);
    call->job = (measure_job){solver->flow, &call->settings, .watch = &solver->watch,
                              .progress = &solver->progress, .family = solver->family};
}

/* ---- The public functions that any solver has */

void drift_solver_free(drift_solver *solver) {
    if (!solver) return;
    if (solver->kept) solver->free_kept(solver->kept);
    if (solver->flow) solver->family->free_flow(solver->flow);
    if (solver->input.free_data) solver->input.free_data(solver->input.data);
    settings_clear(&solver->settings);
    for (size_t k = 0; k < 2 * solver->given_count; k++) free(solver->given[k]);
    free((void *)solver->given);
    free(solver->file);
    free(solver);
}

drift_setting drift_solver_setting(const drift_solver *solver, size_t index) {
    if (index >= solver->given_count) return (drift_setting){NULL, NULL};
    return (drift_setting){solver->given[2 * index], solver->given[2 * index + 1]};
}

const char *drift_solver_note(const drift_solver *solver, size_t index) {
    return index < solver->remarks.count ? solver->remarks.text[index] : NULL;
}

size_t drift_solver_numbers(drift_solver *solver, const char *name, double *numbers, size_t capacity) {
    setting *which;
    if (!name || settings_find(&solver->settings, name, &which, NULL) || !setting_is_given(which) ||
        which->text)
        return 0;
    which->claimed = true;
    return setting_copy_numbers(which, numbers, capacity);
}

const char *drift_solver_count(const drift_solver *solver, size_t *done, size_t *total) {
    const job_progress *p = &solver->progress;
    *done = p->unit ? p->done : p->requests.paths_done - solver->paths_before.paths_done;
    *total = p->unit ? p->total : p->requests.paths_asked - solver->paths_before.paths_asked;
    return p->unit ? p->unit : "paths";
}

drift_code drift_solver_threads(drift_solver *solver, int count, drift_error *error) {
    if (count < 0 || count > MAX_THREADS)
        return BAD_INPUT(error, "%d threads: there must be from 1 to %d, or 0 for auto", count, MAX_THREADS);
    TRY(threads_choose(count, &count, error));
    settings_settle(&solver->settings, "threads", count);
    solver->watch.threads = count;
    return DRIFT_OK;
}

/* Once it has said stop it is asked every time, since a computation may ask again on its way out. */
static bool ask_watcher(void *data) {
    drift_solver *solver = data;
    if (solver->watch_interval > 0 && clock_seconds() < solver->next_watch) return false;
    bool stop = solver->watcher(solver->watcher_data, &solver->progress.requests) != 0;
    if (solver->watch_interval > 0 && !stop) solver->next_watch = clock_seconds() + solver->watch_interval;
    return stop;
}

void drift_solver_watch_interval(drift_solver *solver, double seconds) {
    solver->watch_interval = seconds;
    solver->next_watch = clock_seconds() + seconds;
}

void drift_solver_watch(drift_solver *solver, int (*watcher)(void *data, const drift_progress *progress),
                        void *data) {
    solver->watcher = watcher;
    solver->watcher_data = data;
    solver->watch.stop = watcher ? ask_watcher : NULL;
    solver->watch.data = solver;
}
