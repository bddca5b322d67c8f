/* The command line. */
#ifndef DRIFT_CLI_ARGUMENTS_H
#define DRIFT_CLI_ARGUMENTS_H

#include "cli/commands.h"

/* Reads the file and the flags that follow the command's name. */
drift_code arguments_read(invocation *call, const command *c, int count, char **arguments,
                          drift_error *error);

#endif
