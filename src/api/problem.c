#include "api/problem.h"

#include <string.h>

static bool describes_bodies(const setting *which) {
    return setting_is_given(which) &&
           !(which->key->traits & IDLE_BY_DEFAULT && which->number == which->key->default_value);
}

static const flow_kind *choose_kind(const settings *s) {
    const flow_kind *kind;
    for (size_t i = 0; (kind = catalogue_kind(i)); i++)
        for (const setting *which = s->all; which < s->all + s->count; which++)
            if (describes_bodies(which) && word_place(which->key->name, kind->chosen_by) >= 0) return kind;
    return NULL;
}

/* A kind that has the key, or NULL. One of the chosen kind's family is best, and else one of the earliest
 * family. */
static const flow_kind *owner_of(const char *name, const flow_kind *chosen) {
    const flow_kind *owner = NULL, *kind;
    for (size_t i = 0; (kind = catalogue_kind(i)); i++) {
        if (word_place(name, kind->keys) < 0) continue;
        if (chosen && kind->family == chosen->family) return kind;
        if (!owner || owner->family != kind->family) owner = kind;
    }
    return owner;
}

/* As it is set against the other, which may be NULL. */
static const char *describe(const flow_kind *kind, const flow_kind *other) {
    bool as_family = kind->family->description && (!other || other->family != kind->family);
    return as_family ? kind->family->description : kind->description;
}

/* No input is ignored: a key that describes other bodies than the kind's is refused. The kind may be NULL. */
static drift_code check_geometry_keys(const settings *s, const flow_kind *kind, drift_error *error) {
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        const char *name = which->key->name;
        if (!(which->key->traits & GEOMETRY) || !describes_bodies(which) ||
            (kind && word_place(name, kind->keys) >= 0))
            continue;
        const flow_kind *owner = owner_of(name, kind);
        error_set(error, DRIFT_ERROR_INPUT, "this is for %s%s%s",
                  owner ? describe(owner, kind) : "another kind of flow", kind ? ", and not for " : "",
                  kind ? describe(kind, owner) : "");
        return settings_blame(s, name, error);
    }
    return DRIFT_OK;
}

static bool is_default_axis(const flow_input *input, const setting *which, const settings *s) {
    for (int k = 0; k < 2 && input->default_axes[k]; k++)
        if (settings_get(s, input->default_axes[k]) == which) return true;
    return false;
}

static axis axis_of(const setting *which) {
    number_list given = which->numbers;
    return (axis){which->key, given.count ? given.count : 1, given.count ? given.values : &which->number};
}

drift_code problem_refuse_list(const settings *s, const key *k, drift_error *error) {
    error_set(error, DRIFT_ERROR_INPUT,
              "one value is wanted, with a decimal point and no decimal comma; only sweep takes a list");
    return settings_blame(s, k->name, error);
}

/* The axes are the keys that have lists, in the order of the table. If the input's default axes hold all the
 * lists, both of them are taken, even with a single value. */
static drift_code find_axes(problem *p, bool sweep, drift_error *error) {
    const settings *s = p->settings;
    int count = 0;
    bool only_default_axes = true;
    p->axes[0] = p->axes[1] = (axis){.size = 1};
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (!(which->key->traits & MAY_BE_AXIS) || which->numbers.count < 2) continue;
        if (!sweep && !key_describes_flow(which->key)) continue; /* a measurement may be given another */
        if (!sweep) return problem_refuse_list(s, which->key, error);
        if (count == 2) {
            error_set(error, DRIFT_ERROR_INPUT,
                      "a sweep has at most two axes, and %s and %s are lists already", p->axes[0].key->name,
                      p->axes[1].key->name);
            return settings_blame(s, which->key->name, error);
        }
        p->axes[count++] = axis_of(which);
        only_default_axes &= is_default_axis(&p->input, which, s);
    }
    for (int k = 0; only_default_axes && k < 2 && p->input.default_axes[k]; k++)
        p->axes[k] = axis_of(settings_get(s, p->input.default_axes[k]));
    return DRIFT_OK;
}

static size_t count_outputs(const measurement *m) {
    size_t count = 0;
    while (m->outputs[count].name) count++;
    return count;
}

static drift_code refuse_no_kind(drift_error *error) {
    char hints[sizeof error->message] = "";
    const plugin *each;
    for (size_t i = 0; (each = catalogue_plugin(i)); i++) {
        size_t length = strlen(hints);
        if (each->hint)
            format_text(hints + length, sizeof hints - length, "%s%s", length ? "; " : "", each->hint);
    }
    return BAD_INPUT(error, "%s", hints);
}

/* What a sweep and a single flow have in common. */
static drift_code read_flows(problem *p, settings *s, bool sweep, notes *remarks, drift_error *error) {
    p->settings = s;
    p->kind = choose_kind(s);
    TRY(check_geometry_keys(s, p->kind, error));
    if (!p->kind) return refuse_no_kind(error);
    p->input.default_engine = DRIFT_ENGINE_FAST;
    TRY(p->kind->read(s, &p->input, remarks, error));
    if (!p->input.bodies || !p->input.default_axes[0])
        return FAIL(error, DRIFT_ERROR_FAILED, "the function `read` of %s has not set the input's %s",
                    p->kind->description, p->input.bodies ? "default_axes" : "bodies");
    return find_axes(p, sweep, error);
}

bool problem_uses(const problem *p, const key *k) {
    if (!key_suits_family(k, p->kind->family->name)) return false;
    if (!*k->commands || !strcmp(k->commands, "sweep")) return true; /* no family's, but the frame's own */
    if (k->traits & GEOMETRY || word_place(k->name, p->kind->family->keys) >= 0) return true;
    for (size_t i = 0; i < p->measurement_count; i++) {
        const measurement *m = p->measurements[i];
        if (word_place(m->name, k->commands) >= 0 && !(m->not_for && word_place(k->name, m->not_for) >= 0))
            return true;
    }
    return false;
}

/* No input is ignored. For a single flow, the keys of particular commands are checked when those are run. */
static drift_code check_method_keys(const problem *p, bool sweep, drift_error *error) {
    const settings *s = p->settings;
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        const key *k = which->key;
        if (!setting_is_given(which) || !(k->traits & CHANGES_RESULTS || k->family) || problem_uses(p, k) ||
            (!sweep && strcmp(k->commands, FLOW_COMMANDS) != 0 && key_suits_family(k, p->kind->family->name)))
            continue;
        error_set(error, DRIFT_ERROR_INPUT, "this does not apply to %s", p->kind->description);
        return settings_blame(s, k->name, error);
    }
    return DRIFT_OK;
}

static drift_code add_measurement(problem *p, const measurement *m, drift_error *error) {
    size_t outputs = count_outputs(m);
    for (size_t i = 0; i < p->measurement_count; i++) outputs += count_outputs(p->measurements[i]);
    if (p->measurement_count == MAX_MEASUREMENTS || outputs >= MAX_OUTPUTS)
        return BAD_INPUT(error, "with %s there are more than %d measurements or %d outputs", m->name,
                         MAX_MEASUREMENTS, MAX_OUTPUTS - 1);
    p->measurements[p->measurement_count++] = m;
    return m->settle ? m->settle(p->settings, &p->input, error) : DRIFT_OK;
}

drift_code problem_read(problem *p, settings *s, notes *remarks, drift_error *error) {
    TRY(read_flows(p, s, true, remarks, error));
    const measurement *m;
    const char *missing = NULL; /* a key that would add a measurement */
    for (size_t i = 0; (m = catalogue_measurement(i)); i++) {
        if (m->family != p->kind->family || input_lacks(&p->input, m->name)) continue;
        if (m->in_every_sweep || (m->wanted_by && settings_given(s, m->wanted_by)))
            TRY(add_measurement(p, m, error));
        else if (!missing)
            missing = m->wanted_by;
    }
    if (p->measurement_count) return check_method_keys(p, true, error);
    return BAD_INPUT(error, "a sweep of %s has nothing to measure%s%s", p->kind->description,
                     missing ? " without --" : "", missing ? missing : "");
}

void problem_clear(problem *p) {
    if (p->input.free_data) p->input.free_data(p->input.data);
    *p = (problem){0};
}

drift_code problem_make_cell(const problem *p, size_t cell, const watch *w, cell_flow *made,
                             drift_error *error) {
    size_t index[2] = {cell % p->axes[0].size, cell / p->axes[0].size};
    settings_borrow(&made->settings, p->settings);
    for (int k = 0; k < 2 && p->axes[k].key; k++)
        settings_settle(&made->settings, p->axes[k].key->name, p->axes[k].values[index[k]]);
    made->flow = NULL;
    drift_code code = p->kind->make(&made->settings, &p->input, &made->flow, error);
    if (code)
        problem_free_cell(p, made);
    else if (p->kind->family->attach)
        p->kind->family->attach(made->flow, w, true);
    return code;
}

void problem_free_cell(const problem *p, cell_flow *made) {
    if (made->flow) p->kind->family->free_flow(made->flow);
    made->flow = NULL;
}

drift_code solver_make_flow(drift_solver *solver, drift_error *error) {
    problem p = {0};
    drift_code code = read_flows(&p, &solver->settings, false, &solver->remarks, error);
    solver->input = p.input;
    TRY(code);
    TRY(check_method_keys(&p, false, error));
    solver->family = p.kind->family;
    code = p.kind->make(&solver->settings, &solver->input, &solver->flow, error);
    if (code == DRIFT_ERROR_OVERLAP && p.kind->explain_overlap && error)
        p.kind->explain_overlap(&solver->settings, &solver->input, error);
    return code;
}
