/* One call of the program: what it was given, and how it tells the user and ends. */
#ifndef DRIFT_CLI_CALL_H
#define DRIFT_CLI_CALL_H

#include "api/problem.h"

enum { EXIT_DONE = 0, EXIT_FAULT = 1, EXIT_BAD_INPUT = 2, EXIT_INEXACT = 3, EXIT_STOPPED = 75 };

typedef struct {
    settings settings;
    const char *file; /* the command's FILE, or NULL */
    notes unused;     /* on keys in the file that the command has no use for */
    const char *command;
    problem problem; /* of a sweep */

    int ranks;    /* for those that start MPI */
    bool silent;  /* on all ranks but the first */
    bool inexact; /* a command sets this, and says why */
} invocation;

/* One line on standard error. */
void say(const invocation *call, const char *format, ...) __attribute__((format(printf, 2, 3)));
void say_notes(const invocation *call, const char *prefix, const notes *remarks);
int exit_code(const invocation *call, drift_code code);
/* The compiler and the libraries. */
const char *describe_build(void);

#endif
