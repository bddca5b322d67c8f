/* The commands, and what they share. */
#ifndef DRIFT_CLI_CLI_H
#define DRIFT_CLI_CLI_H

#include "input/settings.h"
#include "input/table/table.h"

enum { EXIT_DONE = 0, EXIT_FAULT = 1, EXIT_BAD_INPUT = 2, EXIT_INEXACT = 3, EXIT_STOPPED = 75 };

typedef struct {
    settings settings;
    const char *file;     /* the command's FILE, or NULL */
    table table;          /* no rows without `cylinders` */
    drift_solver *solver; /* for the commands that take one arrangement */
    const char *unused;   /* a key in the file that the command has no use for */
    int ranks;            /* for the commands that start MPI */
    bool silent;          /* on all ranks but the first */
    bool inexact;         /* a command sets this, and says why */
} invocation;

typedef struct {
    const char *name;
    unsigned bit; /* as in a key's commands */
    drift_code (*run)(invocation *call, drift_error *error);
    const char *summary, *example;
} command;

extern const command commands[]; /* ends with a NULL name */

drift_code command_area(invocation *call, drift_error *error);
drift_code command_profile(invocation *call, drift_error *error);
drift_code command_trace(invocation *call, drift_error *error);
drift_code command_velocity(invocation *call, drift_error *error);
drift_code command_cylinders(invocation *call, drift_error *error);
drift_code command_sweep(invocation *call, drift_error *error);
drift_code command_ranks(invocation *call, drift_error *error);
drift_code command_status(invocation *call, drift_error *error);
drift_code command_export(invocation *call, drift_error *error);

/* Reads the file and the flags that follow the command's name. */
drift_code arguments_read(invocation *call, const command *c, int count, char **arguments,
                          drift_error *error);
/* Reads the table, and finds the two lists that place the cylinders. */
drift_code geometry_read(invocation *call, bool *polar, list axes[2], drift_error *error);
drift_code geometry_solver(invocation *call, drift_error *error);

/* For all commands if `c` is NULL. */
void help_print(const command *c);
/* The compiler and the libraries. */
const char *help_build(void);

/* One line on standard error. */
void say(const invocation *call, const char *format, ...) __attribute__((format(printf, 2, 3)));
int exit_code(const invocation *call, drift_code code);

#endif
