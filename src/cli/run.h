/* The functions that carry the commands out. */
#ifndef DRIFT_CLI_RUN_H
#define DRIFT_CLI_RUN_H

#include "cli/call.h"

drift_code command_measure(invocation *call, drift_error *error);
drift_code command_sweep(invocation *call, drift_error *error);
drift_code command_ranks(invocation *call, drift_error *error);
drift_code command_status(invocation *call, drift_error *error);
drift_code command_export(invocation *call, drift_error *error);

#endif
