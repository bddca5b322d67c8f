/* The command of any measurement: one record, or a row for each item of its list. */
#include "cli/print.h"
#include "cli/progress.h"
#include "cli/run.h"

#include <stdlib.h>

static void print_result(const invocation *call, const record *result, size_t items) {
    const record_shape *shape = result->shape;
    const char *names[MAX_OUTPUTS + 1] = {0};
    size_t count = 0;
    for (; count < shape->count && shape->parts[count].output->appears & PRINTED; count++)
        names[count] = shape->parts[count].output->name;
    printer p = (items ? print_rows : print_record)(&call->settings, names);
    for (size_t item = 0; item < (items ? items : 1); item++)
        for (size_t k = 0; k < count; k++) print_output(&p, result, &shape->parts[k], item);
    print_end(&p);
}

drift_code command_measure(invocation *call, drift_error *error) {
    drift_solver *solver = call->solver;
    const measurement *m = catalogue_measurement_named(solver->family->name, call->command);
    if (!m) return BAD_INPUT(error, "%s does not apply to this flow", call->command);
    if (m->settle) TRY(m->settle(&solver->settings, &solver->input, error));
    size_t items = m->items ? settings_list(&call->settings, m->items).count : 0;
    record_shape shape = {0};
    record_lengths lengths = {.bodies = solver->input.bodies, .items = items};
    for (const output *o = m->outputs; o->name; o++)
        if (!o->needs || settings_given(&call->settings, o->needs))
            record_shape_add(&shape, o, PRINTED, lengths);
    record_shape_finish(&shape);
    record result = {&shape, calloc(shape.size, sizeof(double))};
    if (!result.values) return NO_MEMORY(error);
    record_blank(&result);

    notes remarks = {0};
    drift_solver_watch(call->solver, progress_count_paths, NULL);
    solver_call once;
    solver_call_begin(&once, solver, solver->input.default_engine);
    once.job.remarks = &remarks;
    drift_code code = m->compute(&once.job, &result, error);
    if (!code && solver->family->add_notes) solver->family->add_notes(solver->flow, &remarks);
    if (!code) {
        print_result(call, &result, items);
        say_notes(call, "", &remarks);
        call->inexact = record_status(&result) != DRIFT_DONE;
    }
    free(result.values);
    return code;
}
