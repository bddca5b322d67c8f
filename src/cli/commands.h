/* The list of commands: one for each measurement, and some others. */
#ifndef DRIFT_CLI_COMMANDS_H
#define DRIFT_CLI_COMMANDS_H

#include "cli/call.h"

/* What a command needs before it runs. */
enum {
    FLOW_KEYS = 1,  /* those of FLOW_COMMANDS */
    SWEEP_FILE = 2, /* its FILE is a sweep's, and not one of settings */
    PARALLEL = 4    /* MPI */
};

typedef struct {
    const char *name;
    unsigned needs;
    drift_code (*run)(invocation *call, drift_error *error);
    const char *summary, *example;
} command;

/* Each is false if there is no such command. The name may be NULL. */
bool command_at(size_t i, command *found);
bool command_named(const char *name, command *found);

#endif
