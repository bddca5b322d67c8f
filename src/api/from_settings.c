/* The public functions that take the command's keys. */
#include "api/problem.h"
#include "input/words.h"

/* What stands for a file: its text, or its tracks. */
typedef struct {
    const char *name, *text;
    const drift_track_array *tracks;
} held_file;

/* Sets the key `cylinders`, `spheres` or `tracks` to it. */
static drift_code hold_file(settings *s, const held_file *held, drift_error *error) {
    if (!held->name || !(held->text || held->tracks))
        return BAD_INPUT(error, "a table in memory needs a name and a text, and tracks need their array");
    const char *name = held->tracks || settings_given(s, "tracks") ? "tracks"
                       : settings_number(s, "dimensions") == 3     ? "spheres"
                                                                   : "cylinders";
    setting *which;
    if (held->text) settings_forget(s, "tracks");
    TRY(settings_take(s, (drift_setting){name, held->name}, &which, error));
    which->contents = held->text;
    which->array = held->tracks;
    return DRIFT_OK;
}

/* From a settings file or a file in memory, either of which may be NULL, and flags. */
static drift_solver *make_solver(const char *file, const held_file *held, const drift_setting *flags,
                                 size_t count, drift_error *error) {
    drift_solver *solver = solver_new(error);
    if (!solver) return NULL;
    catalogue_add_keys(&solver->settings);
    drift_code code = solver_read_flow_keys(solver, file, flags, count, error);
    if (!code && held) code = hold_file(&solver->settings, held, error);
    if (!code) code = solver_make_flow(solver, error);
    return solver_finish(solver, code, error);
}

drift_solver *drift_solver_settings(const char *file, const drift_setting *flags, size_t count,
                                    drift_error *error) {
    return make_solver(file, NULL, flags, count, error);
}

drift_solver *drift_solver_table(const char *name, const char *text, const drift_setting *flags, size_t count,
                                 drift_error *error) {
    return make_solver(NULL, &(held_file){name, .text = text}, flags, count, error);
}

drift_solver *drift_solver_tracks(const drift_track_array *tracks, const drift_setting *flags, size_t count,
                                  drift_error *error) {
    return make_solver(NULL, &(held_file){"the array", .tracks = tracks}, flags, count, error);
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
