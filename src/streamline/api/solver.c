/* The public functions that make solvers of steady plane flows from numbers. */
#include "streamline/api/solver.h"

#include "base/limits.h"
#include "streamline/flow/pair/pair_flow.h"
#include "streamline/flow/shapes/overlap.h"
#include "streamline/flow/shapes/shape_rows.h"
#include "streamline/flow/shapes/shapes_flow.h"
#include "streamline/flow/table/table_flow.h"
#include "streamline/flow/wake/wake_flow.h"

flow *solver_flow(const drift_solver *solver) {
    return solver->family == &streamline_family ? solver->flow : NULL;
}

drift_code solver_check_family(const drift_solver *solver, drift_error *error) {
    if (solver_flow(solver)) return DRIFT_OK;
    return BAD_INPUT(error, "this function is for steady plane flows; use drift_measure");
}

drift_code streamline_call(solver_call *call, drift_solver *solver, drift_error *error) {
    solver_call_begin(call, solver, solver->input.default_engine);
    return solver_check_family(solver, error);
}

/* ---- The options are keys of the table of settings, which has their defaults and limits. */

/* The default value if there are no settings. */
static double value_of(const settings *s, const char *name) {
    return s ? settings_number(s, name) : key_named(name)->default_value;
}

static drift_options options_from_settings(const settings *s) {
    return (drift_options){.engine = (drift_engine)value_of(s, "engine"),
                           .model = (drift_model)value_of(s, "model"),
                           .rule = (drift_rule)value_of(s, "rule"),
                           .digits = (int)value_of(s, "digits"),
                           .tolerance = value_of(s, "tolerance"),
                           .paper_eta = value_of(s, "paper-eta"),
                           .paper_reach = value_of(s, "paper-reach"),
                           .paper_step = value_of(s, "paper-step")};
}

drift_options drift_options_default(void) {
    drift_options options = options_from_settings(NULL);
    options.engine = DRIFT_ENGINE_CVODE; /* as programs written for release 1.0 expect */
    return options;
}

/* Refuses values beyond the keys' limits. */
static drift_code options_to_settings(const drift_options *o, settings *s, drift_error *error) {
    const struct {
        const char *name;
        double value;
    } all[] = {{"engine", o->engine},           {"model", o->model},          {"rule", o->rule},
               {"digits", o->digits},           {"tolerance", o->tolerance},  {"paper-eta", o->paper_eta},
               {"paper-reach", o->paper_reach}, {"paper-step", o->paper_step}};
    for (size_t k = 0; k < COUNT(all); k++) {
        TRY(key_check_number(key_named(all[k].name), all[k].value, error));
        settings_settle(s, all[k].name, all[k].value);
    }
    return DRIFT_OK;
}

/* ---- Making solvers */

/* NULL if the options are bad. */
static drift_solver *begin(const drift_options *options, drift_error *error) {
    drift_solver *solver = solver_new(error);
    if (!solver || !options_to_settings(options, &solver->settings, error)) return solver;
    drift_solver_free(solver);
    return NULL;
}

/* As solver_finish. It takes over the flow. Only the paper's pair has CVODE for its default engine. */
static drift_solver *finish(drift_solver *solver, drift_code made, flow *f, drift_error *error) {
    solver->family = &streamline_family;
    solver->flow = f;
    if (!made) solver->input.bodies = (size_t)f->shape.count;
    if (!made && f->shape.symmetry_order == 2) solver->input.default_engine = DRIFT_ENGINE_CVODE;
    return solver_finish(solver, made, error);
}

static drift_solver *pair_solver(const pair *p, const drift_options *options, drift_error *error) {
    drift_options chosen = options ? *options : drift_options_default();
    drift_solver *solver = begin(&chosen, error);
    if (!solver) return NULL;
    flow *f = NULL;
    drift_code code = pair_flow_new(p, chosen.model, chosen.digits, &f, error);
    return finish(solver, code, f, error);
}

drift_solver *drift_solver_pair(double dx, double dy, const drift_options *options, drift_error *error) {
    pair p;
    return pair_from_offsets(&p, dx, dy, error) ? NULL : pair_solver(&p, options, error);
}

drift_solver *drift_solver_polar(double separation, double angle, const drift_options *options,
                                 drift_error *error) {
    pair p;
    return pair_from_polar(&p, separation, angle, error) ? NULL : pair_solver(&p, options, error);
}

drift_solver *drift_solver_cylinders(const drift_cylinder *cylinders, size_t count,
                                     const drift_options *options, drift_error *error) {
    drift_options chosen = options ? *options : drift_options_default();
    drift_solver *solver = begin(&chosen, error);
    if (!solver) return NULL;
    flow *f = NULL;
    drift_code code = table_flow_new(cylinders, count, chosen.model, chosen.digits, &f, error);
    return finish(solver, code, f, error);
}

static bool has_outline(const drift_body *bodies, size_t count) {
    for (size_t k = 0; bodies && k < count; k++)
        if (bodies[k].outline) return true;
    return false;
}

drift_solver *drift_solver_bodies(const drift_body *bodies, size_t count, const drift_options *options,
                                  drift_error *error) {
    drift_options chosen = options ? *options : options_from_settings(NULL);
    if (!options && has_outline(bodies, count)) chosen.tolerance = DEFAULT_OUTLINE_TOLERANCE;
    drift_solver *solver = begin(&chosen, error);
    if (!solver) return NULL;
    flow *f = NULL;
    drift_code code = shapes_flow_new(bodies, count, &chosen, &f, error);
    return finish(solver, code, f, error);
}

drift_solver *drift_solver_wake(double distance, const drift_options *options, drift_error *error) {
    drift_options chosen = options ? *options : options_from_settings(NULL);
    drift_solver *solver = begin(&chosen, error);
    if (!solver) return NULL;
    flow *f = NULL;
    drift_code code = wake_flow_new(distance, &chosen, &f, error);
    return finish(solver, code, f, error);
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
    drift_solver *solver = solver_new(error);
    if (!solver) return NULL;
    settings *s = &solver->settings;
    flow *f = NULL;
    drift_code code = solver_read_flow_keys(solver, NULL, flags, count, error);
    if (!code) code = check_placing(s, error);
    if (!settings_given(s, "tolerance") && has_outline(bodies, body_count))
        settings_settle(s, "tolerance", DEFAULT_OUTLINE_TOLERANCE);
    drift_options options = options_from_settings(s);
    placing how = {settings_number(s, "dx"), settings_number(s, "dy"), settings_number(s, "rotation")};
    if (!code) code = bodies_flow_new(bodies, body_count, how, &options, &f, error);
    if (code == DRIFT_ERROR_OVERLAP)
        overlap_explain(bodies, body_count, how.dx, how.dy, &(overlap_origin){0}, error);
    return finish(solver, code, f, error);
}
