#include "cli/help.h"
#include "cli/progress.h"
#include "input/words.h"
#include "sweep/sweep.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static drift_code read_words(invocation *call, const command *c, const char *const *words, size_t count,
                             drift_error *error) {
    settings *s = &call->settings;
    TRY(words_find_file(s, words, count, &call->file, error));
    if (c->needs & SWEEP_FILE) {
        if (!call->file) return BAD_INPUT(error, "%s needs a sweep file, as in: %s", c->name, c->example);
    } else if (call->file) {
        TRY(settings_read(s, call->file, error));
    }
    TRY(words_set_flags(s, words, count, error));
    return words_check_command(s, c->name, c->needs & FLOW_KEYS, NULL, &call->unused, error);
}

static drift_code run(invocation *call, const command *c, int count, char **arguments, drift_error *error) {
    call->command = c->name;
    if (c->needs & PARALLEL) TRY(ranks_check_launch(&call->ranks, error));
    drift_code code = read_words(call, c, (const char *const *)arguments, (size_t)count, error);
    if (c->needs & PARALLEL) code = ranks_agree(code, error);
    if (code) return code;
    if (!call->silent)
        progress_start(c->needs == FLOW_KEYS                              ? "solving for the field"
                       : settings_number(&call->settings, "dry-run") != 0 ? "timing some cells"
                                                                          : "opening the file");
    code = c->run(call, error);
    progress_stop(false);
    if (!code) say_notes(call, "", &call->unused);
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
    settings_init(&call.settings);
    catalogue_add_keys(&call.settings);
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
    problem_clear(&call.problem);
    settings_clear(&call.settings);
    if (parallel) ranks_end();
    return exit_code(&call, code);
}
