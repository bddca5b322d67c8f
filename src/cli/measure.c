/* The command of any measurement. */
#include "api/measure.h"
#include "cli/held_rows.h"
#include "cli/progress.h"
#include "cli/run.h"

#include <time.h>

typedef struct {
    const invocation *call;
    drift_solver *solver;
    measure_run run;
    const char *names[MAX_OUTPUTS + 1];
    printer printer; /* which is begun with the first row, so that a refusal prints nothing */
    bool holds_rows;
    held_rows held;
    time_t held_since;
    bool lost_rows; /* for lack of memory */
    size_t notes_said;
} listing;

static void begin_printing(listing *l) {
    if (l->printer.names) return;
    for (size_t k = 0; k < l->run.columns; k++) l->names[k] = l->run.shape.parts[k].output->name;
    l->printer = (l->run.is_table ? print_rows : print_record)(&l->call->settings, l->names);
    l->held = (held_rows){&l->printer, &l->run.shape, l->run.columns, .watch = &l->solver->watch};
    l->holds_rows = l->run.is_table;
    for (const record_part *p = l->run.shape.parts; p < l->run.shape.parts + l->run.columns; p++)
        l->holds_rows &= p->output->extent != PER_BODY && p->output->extent != PER_NODE;
}

static drift_code print_row(void *data, const record *r, size_t item, drift_error *error) {
    listing *l = data;
    begin_printing(l);
    if (!l->held.count) l->held_since = time(NULL);
    if (l->holds_rows) return held_rows_add(&l->held, r, item, error);
    for (size_t k = 0; k < l->run.columns; k++) print_output(&l->printer, r, &r->shape->parts[k], item);
    return DRIFT_OK;
}

static void say_new_notes(listing *l) {
    while (l->notes_said < l->run.remarks.count) say(l->call, "%s", l->run.remarks.text[l->notes_said++]);
}

/* A note that comes before the results may warn of a long wait, so it is not held back. Rows
 * are held for no more than a second. */
static int show_progress(void *data, const drift_progress *paths) {
    listing *l = data;
    size_t done, total;
    (void)paths;
    if (!l->printer.names) say_new_notes(l);
    if (l->held.count && time(NULL) != l->held_since && held_rows_print(&l->held, NULL)) l->lost_rows = true;
    const char *unit = drift_solver_count(l->solver, &done, &total);
    progress_count(unit, done, total);
    return l->lost_rows;
}

static drift_solver *make_solver(const invocation *call, drift_error *error) {
    drift_solver *solver = solver_new(error);
    if (!solver) return NULL;
    settings_borrow(&solver->settings, &call->settings);
    solver->is_command = true;
    drift_setting implied = catalogue_measurement_named(NULL, call->command)->implies;
    if (implied.key && settings_given(&solver->settings, implied.key) &&
        settings_number(&solver->settings, implied.key) != number_read(implied.value, NULL))
        return solver_finish(
            solver,
            BAD_INPUT(error, "%s needs a flow with %s = %s", call->command, implied.key, implied.value),
            error);
    drift_code code = implied.key && !settings_given(&solver->settings, implied.key)
                          ? settings_take(&solver->settings, implied, &(setting *){0}, error)
                          : DRIFT_OK;
    if (!code) code = solver_make_flow(solver, error);
    if (!code || code == DRIFT_ERROR_OVERLAP) say_notes(call, "note: ", &solver->remarks);
    return solver_finish(solver, code, error);
}

drift_code command_measure(invocation *call, drift_error *error) {
    listing l = {call, make_solver(call, error), .run.sink = {print_row, &l}};
    if (!l.solver) return error->code;
    drift_solver_watch(l.solver, show_progress, &l);
    drift_code code = measure_once(l.solver, call->command, NULL, 0, &l.run, error);
    if (!code) begin_printing(&l);
    if (l.lost_rows || (l.held.count && held_rows_print(&l.held, NULL))) code = NO_MEMORY(error);
    held_rows_clear(&l.held);
    if (l.printer.names) print_end(&l.printer);
    if (!code) say_new_notes(&l);
    call->inexact = l.run.status != DRIFT_DONE;
    drift_solver_free(l.solver);
    return code;
}
