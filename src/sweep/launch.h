/* Faults in how the program was built or started, which would otherwise show as a crash or as a clash. */
#ifndef DRIFT_SWEEP_LAUNCH_H
#define DRIFT_SWEEP_LAUNCH_H

#include "base/base.h"

/* `ranks` is the size of the world that MPI has made. */
drift_code launch_check(int ranks, drift_error *error);

#endif
