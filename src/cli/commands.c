#include "cli/commands.h"

#include "cli/run.h"

#include <string.h>

static const command others[] = {
    {"displacement", ONE_FLOW, command_displacement, "how far particles have moved after each --distance",
     .example = "drift displacement --dx 3 --dy 1 --at 5,0.25 --distance 1,12"},
    {"profile", ONE_FLOW, command_profile, "the drift xi at --y-inf, or at the quadrature nodes",
     .example = "drift profile --dx 3 --dy 1 --y-inf 'linspace(-3, 4, 50)' --format csv"},
    {"trace", ONE_FLOW, command_trace, "laboratory paths of particles",
     .example = "drift trace --separation 3 --angle 0 --y0 1.05,1.5,3"},
    {"velocity", ONE_FLOW, command_velocity, "the laboratory velocity at t = 0",
     .example = "drift velocity --dx 3 --dy 0 --at 0,2 --digits 50"},
    {"cylinders", ONE_FLOW, command_cylinders, "where the cylinders are, and their dividing heights",
     .example = "drift cylinders --separation 3 --angle pi/4"},
    {"walls", ONE_FLOW, command_walls, "points round each body, as it has been understood",
     .example = "drift walls --aspect 0.25 --tilt 30deg --format csv"},
    {"sweep", MANY_FLOWS | PARALLEL, command_sweep, "a map into --output; the same command resumes it",
     .example = "mpirun drift sweep --dx 'linspace(0, 6, 7)' --dy 'linspace(0, 6, 7)' --output map.h5"},
    {"status", SWEEP_FILE, command_status, "a sweep file's progress, settings and worst error",
     .example = "drift status map.h5"},
    {"export", SWEEP_FILE, command_export, "a sweep file's map as a table",
     .example = "drift export map.h5 --format csv"},
    {"ranks", PARALLEL, command_ranks, "how many ranks MPI joins: a trial of a launcher",
     .example = "srun drift ranks"}};

bool command_at(size_t i, command *found) {
    size_t measurements = 0;
    while (catalogue_measurement(measurements)) measurements++;
    if (i >= measurements + COUNT(others)) return false;
    const measurement *m = catalogue_measurement(i);
    *found = m ? (command){m->name, ONE_FLOW, command_measure, m->summary, m->example, m}
               : others[i - measurements];
    return true;
}

bool command_named(const char *name, command *found) {
    for (size_t i = 0; name && command_at(i, found); i++)
        if (!strcmp(name, found->name)) return true;
    return false;
}

bool command_takes(const command *c, const key *k) {
    return word_place(c->name, k->commands) >= 0 ||
           (c->needs & (ONE_FLOW | MANY_FLOWS) && word_place(FLOW_COMMANDS, k->commands) >= 0);
}
