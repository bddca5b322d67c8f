#include "cli/commands.h"

#include "cli/run.h"

#include <string.h>

static const command others[] = {
    {"sweep", FLOW_KEYS | PARALLEL, command_sweep, "a map into --output; the same command resumes it",
     .example = "mpirun drift sweep --dx 'linspace(0, 6, 7)' --dy 'linspace(0, 6, 7)' --output map.h5"},
    {"status", SWEEP_FILE, command_status, "a sweep file's progress, settings and worst error",
     .example = "drift status map.h5"},
    {"export", SWEEP_FILE, command_export, "a sweep file's map as a table",
     .example = "drift export map.h5 --format csv"},
    {"ranks", PARALLEL, command_ranks, "how many ranks MPI joins: a trial of a launcher",
     .example = "srun drift ranks"}};

bool command_at(size_t i, command *found) {
    size_t measurements = 0;
    while (catalogue_command(measurements)) measurements++;
    if (i >= measurements + COUNT(others)) return false;
    const measurement *m = catalogue_command(i);
    *found =
        m ? (command){m->name, FLOW_KEYS, command_measure, m->summary, m->example} : others[i - measurements];
    return true;
}

bool command_named(const char *name, command *found) {
    for (size_t i = 0; name && command_at(i, found); i++)
        if (!strcmp(name, found->name)) return true;
    return false;
}
