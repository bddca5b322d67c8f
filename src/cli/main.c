#include "cli/arguments.h"
#include "cli/help.h"
#include "cli/progress.h"
#include "sweep/sweep.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static drift_code make_one_flow(invocation *call, const command *c, drift_error *error) {
    notes remarks = {0};
    drift_code code = problem_read(&call->problem, &call->settings, false, &remarks, error);
    if (!code && c->measurement)
        code = problem_add_measurement(&call->problem, c->measurement, &remarks, error);
    if (code) return code;
    say_notes(call, "note: ", &remarks);
    return problem_make_one(&call->problem, &call->one, error);
}

/* The CVODE engine's field has as many digits as were asked for, unless this says otherwise. */
static drift_code tell_digits(invocation *call, drift_error *error) {
    int digits;
    if (!cell_is_in_doubles(&call->one) || !cell_has_used_mpfr(&call->one)) return DRIFT_OK;
    TRY(drift_velocity_digits(call->one.solver, &digits, error));
    say(call, "note: this flow's field is summed in double precision, and is right to %d digits", digits);
    return DRIFT_OK;
}

static drift_code run(invocation *call, const command *c, int count, char **arguments, drift_error *error) {
    if (c->needs & PARALLEL) TRY(ranks_check_launch(&call->ranks, error));
    drift_code code = arguments_read(call, c, count, arguments, error);
    if (c->needs & PARALLEL) code = ranks_agree(code, error);
    if (!code && !call->silent)
        progress_start(c->needs & ONE_FLOW                                ? "solving for the field"
                       : settings_number(&call->settings, "dry-run") != 0 ? "timing some cells"
                                                                          : "opening the file");
    if (!code && c->needs & ONE_FLOW) code = make_one_flow(call, c, error);
    if (!code) code = c->run(call, error);
    progress_stop(false);
    if (!code && c->needs & ONE_FLOW && strcmp(c->name, "velocity") != 0) code = tell_digits(call, error);
    if (!code && call->unused)
        say(call, "note: %s does not use the key '%s' in %s", c->name, call->unused, call->file);
    return code;
}

static bool asks_for(const char *flag, const char *message, int count, char **arguments) {
    for (int i = 1; i < count; i++)
        if (!strcmp(arguments[i], flag) || !strcmp(arguments[i], message) ||
            (i == 1 && !strcmp(arguments[i], flag + 2)))
            return true;
    return false;
}

int main(int count, char **arguments) {
    static invocation call;
    drift_error error = {0};
    drift_code code = DRIFT_OK;
    command c;
    bool known = command_named(count > 1 ? arguments[1] : NULL, &c), parallel = false;
    catalogue_init_settings(&call.settings);
    if (asks_for("--help", "-h", count, arguments)) {
        help_print(&call.settings, known || command_named(count > 2 ? arguments[2] : NULL, &c) ? &c : NULL);
    } else if (asks_for("--version", "-V", count, arguments)) {
        printf("drift %s\n%s\nfast engine: %s\n", drift_version(), describe_build(), drift_instruction_set());
    } else if (!known) {
        code = count > 1 ? BAD_INPUT(&error, "unknown command '%.60s'; drift --help lists them", arguments[1])
                         : BAD_INPUT(&error, "no command given; drift --help lists them");
    } else {
        if ((parallel = c.needs & PARALLEL)) call.silent = ranks_start() != 0;
        code = run(&call, &c, count - 2, arguments + 2, &error);
    }
    if ((fflush(stdout) || ferror(stdout)) && !code)
        code = FAIL(&error, DRIFT_ERROR_FAILED, "cannot write the results: %s", strerror(errno));
    if (code) say(&call, "%s", error.message);
    drift_solver_free(call.one.solver);
    problem_clear(&call.problem);
    settings_clear(&call.settings);
    if (parallel) ranks_end();
    return exit_code(&call, code);
}
