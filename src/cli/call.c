#include "cli/call.h"

#include "api/version.h"
#include "cli/progress.h"
#include "sweep/sweep.h"

#include <stdarg.h>
#include <stdio.h>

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

void say_notes(const invocation *call, const char *prefix, const notes *remarks) {
    for (size_t k = 0; k < remarks->count; k++) say(call, "%s%s", prefix, remarks->text[k]);
}

int exit_code(const invocation *call, drift_code code) {
    if (code == DRIFT_OK) return call->inexact ? EXIT_INEXACT : EXIT_DONE;
    if (code == DRIFT_ERROR_INPUT || code == DRIFT_ERROR_OVERLAP) return EXIT_BAD_INPUT;
    return code == DRIFT_ERROR_STOPPED ? EXIT_STOPPED : EXIT_FAULT;
}

const char *describe_build(void) {
    static char text[512];
    char own[BUILD_TEXT_SIZE], mpi[128];
    library_describe_build(own);
    mpi_library(mpi, sizeof mpi);
    snprintf(text, sizeof text, "%s; %s; %s", own, store_library(), mpi);
    return text;
}
