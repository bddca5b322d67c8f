/* The public functions that take the command's keys. */
#include "streamline/options.h"
#include "api/problem.h"
#include "job/solver.h"
#include "base/limits.h"
#include "streamline/flow/shapes/outline.h"
#include "streamline/flow/shapes/overlap.h"
#include "streamline/flow/shapes/shape_rows.h"
#include "streamline/flow/shapes/shapes_flow.h"

#include <stdlib.h>
#include <string.h>

/* Whether the key is for the bodies or the method, and not for what one command is asked. */
static bool describes_flow(const key *k) {
    return k->traits & GEOMETRY || (k->traits & ALWAYS_RECORDED && strcmp(k->commands, "sweep") != 0);
}

static drift_code take_flag(settings *s, drift_setting given, setting **which, drift_error *error) {
    if (!given.key || !given.value) return BAD_INPUT(error, "a setting needs a key and a value");
    TRY(settings_find(s, given.key, which, error));
    return settings_set_flag(s, *which, given.value, error);
}

static drift_code read_all(settings *s, const char *file, const drift_setting *flags, size_t count,
                           notes *remarks, drift_error *error) {
    if (file) TRY(settings_read(s, file, error));
    for (size_t i = 0; i < count; i++) {
        setting *which;
        TRY(take_flag(s, flags[i], &which, error));
        if (!describes_flow(which->key))
            return BAD_INPUT(error, "the key %s describes neither the bodies nor the method",
                             which->key->name);
    }
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (!which->line || describes_flow(which->key)) continue;
        notes_add(remarks, "the key '%s' in %s is no part of a flow, and is not used", which->key->name,
                  file);
        settings_forget(s, which->key->name);
    }
    return DRIFT_OK;
}

/* Takes over the remarks. */
static drift_solver *keep_settings(drift_solver *solver, const settings *s, notes *remarks,
                                   drift_error *error) {
    if (!solver) {
        free(remarks);
        return NULL;
    }
    solver->remarks = remarks;
    bool allocated = (solver->settings = (char **)calloc(2 * s->count + 1, sizeof(char *)));
    for (const setting *which = s->all; allocated && which < s->all + s->count; which++) {
        if (!settings_given(s, which->key->name)) continue;
        char number[40], **kept = solver->settings + 2 * solver->setting_count++;
        format_text(number, sizeof number, "%s%s", key_spell(which->key, which->number).text,
                    which->key->type == KEY_ANGLES ? "rad" : "");
        kept[0] = strdup(which->key->name);
        kept[1] = strdup(which->text ? which->text : number);
        allocated = kept[0] && kept[1];
    }
    if (allocated) return solver;
    drift_solver_free(solver);
    error_set(error, DRIFT_ERROR_MEMORY, "out of memory");
    return NULL;
}

/* Sets the key `cylinders` to a table in memory. */
static drift_code hold_table(settings *s, const char *name, const char *text, drift_error *error) {
    setting *which;
    if (!name || !text) return BAD_INPUT(error, "a table in memory needs a name and a text");
    TRY(take_flag(s, (drift_setting){"cylinders", name}, &which, error));
    which->contents = text;
    return DRIFT_OK;
}

/* From a settings file or a table's text, either of which may be NULL, and flags. */
static drift_solver *make_solver(const char *file, const drift_setting *table_text,
                                 const drift_setting *flags, size_t count, drift_error *error) {
    settings s;
    problem p = {0};
    cell_flow made = {.solver = NULL};
    drift_error unused;
    if (!error) error = &unused;
    notes *remarks = calloc(1, sizeof *remarks);
    catalogue_init_settings(&s);
    drift_code code = remarks ? read_all(&s, file, flags, count, remarks, error) : NO_MEMORY(error);
    if (!code && table_text) code = hold_table(&s, table_text->key, table_text->value, error);
    if (!code) code = problem_read(&p, &s, false, remarks, error);
    if (!code) problem_make_one(&p, &made, error);
    drift_solver *solver = keep_settings(made.solver, &s, remarks, error);
    problem_clear(&p);
    settings_clear(&s);
    return solver;
}

drift_solver *drift_solver_settings(const char *file, const drift_setting *flags, size_t count,
                                    drift_error *error) {
    return make_solver(file, NULL, flags, count, error);
}

drift_solver *drift_solver_table(const char *name, const char *text, const drift_setting *flags, size_t count,
                                 drift_error *error) {
    return make_solver(NULL, &(drift_setting){name, text}, flags, count, error);
}

drift_outline *drift_outline_settings(const char *name, const char *text, const drift_setting *flags,
                                      size_t count, drift_error *error) {
    settings s;
    drift_outline *outline = NULL;
    catalogue_init_settings(&s);
    drift_code code = name ? DRIFT_OK : BAD_INPUT(error, "an outline's file needs a name");
    for (size_t i = 0; i < count && !code; i++) {
        setting *which;
        code = take_flag(&s, flags[i], &which, error);
        if (!code && word_place(which->key->name, "curve|mirror|" READING_KEYS) < 0)
            code = BAD_INPUT(error, "the key %s does not say how an outline is read", which->key->name);
    }
    outline_options how = outline_options_from(&s);
    if (!code) outline_read(name, text, &how, &outline, error);
    settings_clear(&s);
    return outline;
}

static drift_code check_placing(const settings *s, drift_error *error) {
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        const char *name = which->key->name;
        if (!which->flag || !(which->key->traits & GEOMETRY)) continue;
        if (word_place(name, "dx|dy|rotation") < 0)
            error_set(error, DRIFT_ERROR_INPUT, "this does not apply to bodies that are given one by one");
        else if (which->numbers.count > 1)
            error_set(error, DRIFT_ERROR_INPUT, "one value is wanted");
        else if (!check_length(name, which->number, error))
            continue;
        return settings_blame(s, name, error);
    }
    return DRIFT_OK;
}

drift_solver *drift_solver_placed(const drift_body *bodies, size_t body_count, const drift_setting *flags,
                                  size_t count, drift_error *error) {
    settings s;
    flow *f = NULL;
    catalogue_init_settings(&s);
    drift_code code = read_all(&s, NULL, flags, count, NULL, error);
    if (!code) code = check_placing(&s, error);
    drift_options options = options_from_settings(&s);
    for (size_t k = 0; bodies && k < body_count && !settings_given(&s, "tolerance"); k++)
        if (bodies[k].outline) options.tolerance = DEFAULT_OUTLINE_TOLERANCE;
    placing how = {settings_number(&s, "dx"), settings_number(&s, "dy"), settings_number(&s, "rotation")};
    if (!code) code = bodies_flow_new(bodies, body_count, how, &options, &f, error);
    if (code == DRIFT_ERROR_OVERLAP)
        overlap_explain(bodies, body_count, how.dx, how.dy, &(overlap_origin){0}, error);
    drift_solver *solver = keep_settings(solver_new(code, f, &options, error), &s, NULL, error);
    settings_clear(&s);
    return solver;
}

drift_setting drift_solver_setting(const drift_solver *solver, size_t index) {
    if (index >= solver->setting_count) return (drift_setting){NULL, NULL};
    return (drift_setting){solver->settings[2 * index], solver->settings[2 * index + 1]};
}

const char *drift_solver_note(const drift_solver *solver, size_t index) {
    return solver->remarks && index < solver->remarks->count ? solver->remarks->text[index] : NULL;
}

drift_code drift_read_numbers(drift_setting given, double *numbers, size_t capacity, size_t *count,
                              drift_error *error) {
    settings s;
    setting *which = NULL;
    catalogue_init_settings(&s);
    drift_code code = take_flag(&s, given, &which, error);
    if (!code && which->text) code = BAD_INPUT(error, "the key %s takes no numbers", which->key->name);
    if (!code) {
        *count = which->numbers.count ? which->numbers.count : 1;
        if (*count <= capacity)
            memcpy(numbers, which->numbers.count ? which->numbers.values : &which->number,
                   *count * sizeof *numbers);
    }
    settings_clear(&s);
    return code;
}
