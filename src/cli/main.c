#include "cli/cli.h"
#include "cli/progress.h"
#include "sweep/sweep.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define PARALLEL (SWEEP | RANKS) /* the commands that start MPI */

const command commands[] = {
    {"area", AREA, command_area, "the drift area D of one arrangement",
     "drift area --separation 3 --angle 45deg"},
    {"profile", PROFILE, command_profile, "the drift xi at --y-inf, or at the quadrature nodes",
     "drift profile --dx 3 --dy 1 --y-inf 'linspace(-3, 4, 50)' --format csv"},
    {"trace", TRACE, command_trace, "laboratory paths of particles",
     "drift trace --separation 3 --angle 0 --y0 1.05,1.5,3"},
    {"velocity", VELOCITY, command_velocity, "the laboratory velocity at t = 0",
     "drift velocity --dx 3 --dy 0 --at 0,2 --digits 50"},
    {"cylinders", CYLINDERS, command_cylinders, "where the cylinders are, and their dividing heights",
     "drift cylinders --separation 3 --angle pi/4"},
    {"sweep", SWEEP, command_sweep, "a map into --output; the same command resumes it",
     "mpirun drift sweep --dx 'linspace(0, 6, 7)' --dy 'linspace(0, 6, 7)' --output map.h5"},
    {"status", STATUS, command_status, "a sweep file's progress, settings and worst error",
     "drift status map.h5"},
    {"export", EXPORT, command_export, "a sweep file's map as a table", "drift export map.h5 --format csv"},
    {"ranks", RANKS, command_ranks, "how many ranks MPI joins: a trial of a launcher", "srun drift ranks"},
    {0}};

void say(const invocation *call, const char *format, ...) {
    if (call->silent) return;
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fflush(stdout);
    progress_make_way(false);
    fprintf(stderr, "drift: %s\n", line);
}

int exit_code(const invocation *call, drift_code code) {
    if (code == DRIFT_OK) return call->inexact ? EXIT_INEXACT : EXIT_DONE;
    if (code == DRIFT_ERROR_INPUT || code == DRIFT_ERROR_OVERLAP) return EXIT_BAD_INPUT;
    return code == DRIFT_ERROR_STOPPED ? EXIT_STOPPED : EXIT_FAULT;
}

static drift_code run(invocation *call, const command *c, int count, char **arguments, drift_error *error) {
    if (c->bit & PARALLEL) TRY(sweep_check_launch(&call->ranks, error));
    drift_code code = arguments_read(call, c, count, arguments, error);
    if (c->bit & PARALLEL) code = sweep_agree(code, error);
    bool one_flow = !(c->bit & (PARALLEL | STATUS | EXPORT));
    if (!code && !call->silent)
        progress_start(one_flow                 ? "solving for the field"
                       : call->settings.dry_run ? "timing some cells"
                                                : "opening the file");
    if (!code && one_flow) code = geometry_solver(call, error);
    if (!code) code = c->run(call, error);
    progress_stop(false);
    if (!code && call->unused)
        say(call, "note: %s does not use the key '%s' in %s", c->name, call->unused, call->file);
    return code;
}

static bool asks_for(const char *flag, const char *letter, int count, char **arguments) {
    for (int i = 1; i < count; i++)
        if (!strcmp(arguments[i], flag) || !strcmp(arguments[i], letter) ||
            (i == 1 && !strcmp(arguments[i], flag + 2)))
            return true;
    return false;
}

static const command *find_command(const char *name) {
    for (const command *c = commands; name && c->name; c++)
        if (!strcmp(name, c->name)) return c;
    return NULL;
}

int main(int count, char **arguments) {
    static invocation call;
    drift_error error = {0};
    drift_code code = DRIFT_OK;
    const command *c = find_command(count > 1 ? arguments[1] : NULL);
    bool parallel = false;
    settings_init(&call.settings);
    if (asks_for("--help", "-h", count, arguments)) {
        help_print(c ? c : find_command(count > 2 ? arguments[2] : NULL));
    } else if (asks_for("--version", "-V", count, arguments)) {
        printf("drift %s\n%s\nfast engine: %s\n", drift_version(), help_build(), drift_instruction_set());
    } else if (!c) {
        code = count > 1 ? BAD_INPUT(&error, "unknown command '%.60s'; drift --help lists them", arguments[1])
                         : BAD_INPUT(&error, "no command given; drift --help lists them");
    } else {
        if ((parallel = c->bit & PARALLEL)) call.silent = sweep_start() != 0;
        code = run(&call, c, count - 2, arguments + 2, &error);
    }
    if ((fflush(stdout) || ferror(stdout)) && !code)
        code = FAIL(&error, DRIFT_ERROR_FAILED, "cannot write the results: %s", strerror(errno));
    if (code) say(&call, "%s", error.message);
    drift_solver_free(call.solver);
    settings_clear(&call.settings);
    if (parallel) sweep_end();
    return exit_code(&call, code);
}
