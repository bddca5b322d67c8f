/* The public functions that take the command's keys. */
#include "api/held.h"
#include "api/problem.h"
#include "input/words.h"

/* From a settings file or a file in memory, either of which may be NULL, and flags. */
static drift_solver *make_solver(const char *file, const drift_held *held, const drift_setting *flags,
                                 size_t count, drift_error *error) {
    drift_solver *solver = solver_new(error);
    if (!solver) return NULL;
    catalogue_add_keys(&solver->settings);
    drift_code code = solver_read_flow_keys(solver, file, flags, count, error);
    if (!code && held) code = held_set(&solver->settings, held, error);
    if (!code) code = solver_make_flow(solver, error);
    return solver_finish(solver, code, error);
}

drift_solver *drift_solver_settings(const char *file, const drift_setting *flags, size_t count,
                                    drift_error *error) {
    return make_solver(file, NULL, flags, count, error);
}

drift_solver *drift_solver_table(const char *name, const char *text, const drift_setting *flags, size_t count,
                                 drift_error *error) {
    return make_solver(NULL, &(drift_held){name, .text = text}, flags, count, error);
}

drift_solver *drift_solver_tracks(const drift_track_array *tracks, const drift_setting *flags, size_t count,
                                  drift_error *error) {
    return make_solver(NULL, &(drift_held){"the array", .tracks = tracks}, flags, count, error);
}

drift_solver *drift_solver_words(const char *const *words, size_t count, drift_error *error) {
    drift_solver *solver = solver_new(error);
    if (!solver) return NULL;
    settings *s = &solver->settings;
    const char *file = NULL;
    catalogue_add_keys(s);
    drift_code code = words_find_file(s, words, count, &file, error);
    if (!code) code = solver_read_file(solver, file, error);
    if (!code) code = words_set_flags(s, words, count, error);
    if (!code) code = solver_make_flow(solver, error);
    return solver_finish(solver, code, error);
}

int drift_key_describes_flow(const char *name) {
    settings s;
    setting *which;
    settings_init(&s);
    catalogue_add_keys(&s);
    return name && !settings_find(&s, name, &which, NULL) && key_describes_flow(which->key);
}

drift_code drift_read_numbers(drift_setting given, double *numbers, size_t capacity, size_t *count,
                              drift_error *error) {
    settings s;
    setting *which = NULL;
    settings_init(&s);
    catalogue_add_keys(&s);
    drift_code code = settings_take(&s, given, &which, error);
    if (!code && which->text) code = BAD_INPUT(error, "the key %s takes no numbers", which->key->name);
    if (!code) *count = setting_copy_numbers(which, numbers, capacity);
    settings_clear(&s);
    return code;
}
