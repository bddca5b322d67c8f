#include "api/problem.h"

#include "streamline/options.h"
#include "job/solver.h"

static bool is_given(const setting *which) {
    return which->flag || which->line;
}

static const flow_kind *choose_kind(const settings *s) {
    const flow_kind *kind;
    for (size_t i = 0; (kind = catalogue_kind(i)); i++)
        for (const setting *which = s->all; which < s->all + s->count; which++)
            if (is_given(which) && word_place(which->key->name, kind->chosen_by) >= 0) return kind;
    return NULL;
}

/* No input is ignored: a key that describes other bodies than the kind's is refused. The kind may be NULL. */
static drift_code check_geometry_keys(const settings *s, const flow_kind *kind, drift_error *error) {
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        const char *name = which->key->name;
        if (!(which->key->traits & GEOMETRY) || !is_given(which) ||
            (kind && word_place(name, kind->keys) >= 0))
            continue;
        const flow_kind *owner;
        for (size_t i = 0; (owner = catalogue_kind(i)) && word_place(name, owner->keys) < 0;) i++;
        error_set(error, DRIFT_ERROR_INPUT, "this is for %s%s%s",
                  owner ? owner->description : "another kind of flow", kind ? ", and not for " : "",
                  kind ? kind->description : "");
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
    list given = which->numbers;
    return (axis){which->key, given.count ? given.count : 1, given.count ? given.values : &which->number};
}

/* The axes are the keys that have lists, in the order of the table. If the input's default axes hold all the
 * lists, both of them are taken, even with a single value. */
static drift_code find_axes(problem *p, bool sweep, drift_error *error) {
    const settings *s = p->settings;
    int count = 0;
    bool usual = true;
    p->axes[0] = p->axes[1] = (axis){.size = 1};
    for (const setting *which = s->all; which < s->all + s->count; which++) {
        if (!(which->key->traits & MAY_BE_AXIS) || which->numbers.count < 2) continue;
        if (!sweep || count == 2) {
            if (sweep)
                error_set(error, DRIFT_ERROR_INPUT,
                          "a sweep has at most two axes, and %s and %s are lists already",
                          p->axes[0].key->name, p->axes[1].key->name);
            else
                error_set(error, DRIFT_ERROR_INPUT,
                          "one value is wanted, with a decimal point and no decimal comma; only sweep takes "
                          "a list");
            return settings_blame(s, which->key->name, error);
        }
        p->axes[count++] = axis_of(which);
        usual &= is_default_axis(&p->input, which, s);
    }
    for (int k = 0; usual && k < 2 && p->input.default_axes[k]; k++)
        p->axes[k] = axis_of(settings_get(s, p->input.default_axes[k]));
    return DRIFT_OK;
}

static size_t count_outputs(const measurement *m) {
    size_t count = 0;
    while (m->outputs[count].name) count++;
    return count;
}

drift_code problem_add_measurement(problem *p, const measurement *m, notes *remarks, drift_error *error) {
    size_t outputs = count_outputs(m);
    for (size_t i = 0; i < p->measurement_count; i++) outputs += count_outputs(p->measurements[i]);
    if (p->measurement_count == MAX_MEASUREMENTS || outputs >= MAX_OUTPUTS)
        return BAD_INPUT(error, "with %s there are more than %d measurements or %d outputs", m->name,
                         MAX_MEASUREMENTS, MAX_OUTPUTS - 1);
    p->measurements[p->measurement_count++] = m;
    return m->settle ? m->settle(p->settings, &p->input, remarks, error) : DRIFT_OK;
}

drift_code problem_read(problem *p, settings *s, bool sweep, notes *remarks, drift_error *error) {
    p->settings = s;
    p->is_sweep = sweep;
    p->kind = choose_kind(s);
    TRY(check_geometry_keys(s, p->kind, error));
    if (!p->kind)
        return BAD_INPUT(error, "no cylinders: give --separation and --angle, --dx and --dy, or --cylinders; "
                                "or for one body, --aspect, --outline or --wake");
    p->input.default_engine = DRIFT_ENGINE_FAST;
    TRY(p->kind->read(s, &p->input, remarks, error));
    TRY(find_axes(p, sweep, error));
    const measurement *m;
    for (size_t i = 0; sweep && (m = catalogue_measurement(i)); i++)
        if (!m->wanted_by || settings_given(s, m->wanted_by))
            TRY(problem_add_measurement(p, m, remarks, error));
    return DRIFT_OK;
}

void problem_clear(problem *p) {
    if (p->input.free_data) p->input.free_data(p->input.data);
    *p = (problem){0};
}

drift_code problem_make(const problem *p, size_t cell, const watch *w, cell_flow *made, drift_error *error) {
    size_t index[2] = {cell % p->axes[0].size, cell / p->axes[0].size};
    made->settings = *p->settings;
    for (int k = 0; k < 2 && p->axes[k].key; k++)
        settings_settle(&made->settings, p->axes[k].key->name, p->axes[k].values[index[k]]);
    drift_options options = options_from_settings(&made->settings);
    if (options.engine == DRIFT_ENGINE_AUTO) options.engine = p->input.default_engine;
    flow *f = NULL;
    drift_code code = p->kind->make(&made->settings, &p->input, &f, error);
    made->solver = solver_new(code, f, &options, error);
    if (!made->solver) return code ? code : DRIFT_ERROR_MEMORY;
    made->solver->engine_was_auto = settings_number(p->settings, "engine") == DRIFT_ENGINE_AUTO;
    f->watch = w;
    f->needs_no_tensor = p->is_sweep;
    return DRIFT_OK;
}

drift_code problem_make_one(const problem *p, cell_flow *made, drift_error *error) {
    drift_code code = problem_make(p, 0, NULL, made, error);
    if (code == DRIFT_ERROR_OVERLAP && p->kind->explain_overlap)
        p->kind->explain_overlap(p->settings, &p->input, error);
    return code;
}

measure_job cell_job(cell_flow *cell, const runner *how, notes *remarks) {
    return (measure_job){cell->solver->flow, &cell->solver->options, &cell->settings, how, remarks};
}

void cell_prepare(cell_flow *cell) {
    flow_prepare(cell->solver->flow, cell->solver->options.engine, NULL);
}

const char *cell_shortfall(const cell_flow *cell) {
    return cell->solver->flow->shortfall;
}

bool cell_is_in_doubles(const cell_flow *cell) {
    return !cell->solver->flow->methods->make_mp_field;
}

bool cell_has_used_mpfr(const cell_flow *cell) {
    return cell->solver->flow->mp_field;
}
