/* The list of commands: one for each measurement, and some others. */
#ifndef DRIFT_CLI_COMMANDS_H
#define DRIFT_CLI_COMMANDS_H

#include "cli/call.h"

/* What a command needs before it runs. */
enum {
    ONE_FLOW = 1,   /* the flow of one arrangement */
    MANY_FLOWS = 2, /* it reads a problem of its own */
    SWEEP_FILE = 4, /* its FILE is a sweep's, and not one of settings */
    PARALLEL = 8    /* MPI */
};

typedef struct {
    const char *name;
    unsigned needs;
    drift_code (*run)(invocation *call, drift_error *error);
    const char *summary, *example;
    const measurement *measurement; /* that it makes, or NULL */
} command;

/* Each is false if there is no such command. The name may be NULL. */
bool command_at(size_t i, command *found);
bool command_named(const char *name, command *found);
bool command_takes(const command *c, const key *k);

#endif
