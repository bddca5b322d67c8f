/* drift --help, from the lists of commands and keys. */
#ifndef DRIFT_CLI_HELP_H
#define DRIFT_CLI_HELP_H

#include "cli/commands.h"

/* For all commands if `only` is NULL. */
void help_print(const settings *s, const command *only);

#endif
