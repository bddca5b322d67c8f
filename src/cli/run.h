/* The functions that carry the commands out. */
#ifndef DRIFT_CLI_RUN_H
#define DRIFT_CLI_RUN_H

#include "cli/call.h"

/* These find their flow in call->solver. The first makes the problem's only measurement. */
drift_code command_measure(invocation *call, drift_error *error);
drift_code command_profile(invocation *call, drift_error *error);
drift_code command_trace(invocation *call, drift_error *error);
drift_code command_displacement(invocation *call, drift_error *error);
drift_code command_velocity(invocation *call, drift_error *error);
drift_code command_cylinders(invocation *call, drift_error *error);
drift_code command_walls(invocation *call, drift_error *error);

drift_code command_sweep(invocation *call, drift_error *error);
drift_code command_ranks(invocation *call, drift_error *error);
drift_code command_status(invocation *call, drift_error *error);
drift_code command_export(invocation *call, drift_error *error);

#endif
