#include "api/measure.h"

#include "api/problem.h"
#include "input/words.h"

#include <stdlib.h>
#include <string.h>

static drift_code refuse_name(const drift_solver *solver, const char *name, drift_error *error) {
    char names[400] = "";
    const measurement *m;
    for (size_t i = 0; (m = catalogue_measurement(i)); i++) {
        size_t length = strlen(names);
        if (m->family == solver->family)
            format_text(names + length, sizeof names - length, "%s%s", length ? ", " : "", m->name);
    }
    const measurement *other = catalogue_measurement_named(NULL, name);
    if (other && other->implies.key &&
        settings_number(&solver->settings, other->implies.key) != number_read(other->implies.value, NULL))
        return BAD_INPUT(error, "%s needs a flow with %s = %s, and this one has: %s", name,
                         other->implies.key, other->implies.value, names);
    return BAD_INPUT(error, "'%.60s' is no measurement of this flow, which has: %s", name, names);
}

static drift_code add_flags(settings *s, const measurement *m, const drift_setting *flags, size_t count,
                            notes *remarks, drift_error *error) {
    catalogue_add_keys(s);
    for (size_t i = 0; i < count; i++) {
        setting *which;
        TRY(settings_take(s, flags[i], &which, error));
        if (which->key->traits & (GEOMETRY | MAKES_FIELD))
            return BAD_INPUT(error, "the key %s is fixed when a solver is made, and must be given there",
                             which->key->name);
        if (!key_suits_family(which->key, m->family->name))
            return BAD_INPUT(error, "the key %s does not apply to this flow", which->key->name);
        if (!strcmp(which->key->name, "format"))
            return BAD_INPUT(error, "the key format is for printing, and a record holds numbers");
    }
    TRY(words_check_command(s, m->name, true, m->not_for, remarks, error));
    for (const setting *which = s->all; which < s->all + s->count; which++)
        if (which->key->traits & MAY_BE_AXIS && which->numbers.count > 1)
            return problem_refuse_list(s, which->key, error);
    return DRIFT_OK;
}

static void find_shape(const measurement *m, const settings *s, record_lengths lengths, measure_run *run) {
    for (const output *o = m->outputs; o->name; o++) {
        if ((o->needs && !settings_given(s, o->needs)) || (o->unless && settings_given(s, o->unless)))
            continue;
        record_shape_add(&run->shape, o, PRINTED, lengths);
        run->is_table |= o->appears & PRINTED && (o->extent == PER_ITEM || o->extent == PER_ROW);
    }
    run->columns = run->shape.count;
    record_shape_finish(&run->shape);
}

/* Rows that are PER_ROW reach the sink during the computation, and any others after it. */
static drift_code compute(const measurement *m, const measure_job *job, size_t bodies, measure_run *run,
                          drift_error *error) {
    size_t items = m->items ? settings_list(job->settings, m->items).count : 0;
    find_shape(m, job->settings, (record_lengths){.bodies = bodies, .items = items}, run);
    record result = {&run->shape, calloc(run->shape.size, sizeof(double)), .sink = &run->sink};
    if (!result.values) return NO_MEMORY(error);
    record_blank(&result);
    drift_code code = m->compute(job, &result, error);
    for (size_t item = 0; item < (run->is_table ? items : 1) && !code; item++)
        code = run->sink.take(run->sink.data, &result, item, error);
    run->status = record_status(&result);
    free(result.values);
    return code;
}

drift_code measurement_find(const drift_solver *solver, const char *name, const measurement **found,
                            drift_error *error) {
    *found = name ? catalogue_measurement_named(solver->family->name, name) : NULL;
    if (*found) return DRIFT_OK;
    refuse_name(solver, name ? name : "", error);
    return DRIFT_ERROR_INPUT;
}

drift_code measure_once(drift_solver *solver, const char *name, const drift_setting *flags, size_t count,
                        measure_run *run, drift_error *error) {
    const measurement *m;
    TRY(measurement_find(solver, name, &m, error));
    if (input_lacks(&solver->input, name))
        return BAD_INPUT(error, "there is no %s here: %s", name, solver->input.why_lacking);
    solver_call call;
    flow_input input = solver->input;
    solver_call_begin(&call, solver, DRIFT_ENGINE_AUTO);
    call.job.remarks = &run->remarks;
    drift_code code = add_flags(&call.settings, m, flags, count, &run->remarks, error);
    int own_threads = solver->watch.threads;
    if (!code) code = settings_threads(&call.settings, solver->is_command, &solver->watch.threads, error);
    if (!code && m->settle) code = m->settle(&call.settings, &input, error);
    settings_settle_engine(&call.settings, input.default_engine);
    if (!code) code = compute(m, &call.job, input.bodies, run, error);
    if (!code && solver->family->add_notes)
        solver->family->add_notes(solver->flow, &call.settings, &run->remarks);
    solver->watch.threads = own_threads;
    settings_clear(&call.settings);
    return code;
}
