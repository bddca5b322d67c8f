/* What the public functions for steady plane flows share. */
#ifndef DRIFT_STREAMLINE_API_SOLVER_H
#define DRIFT_STREAMLINE_API_SOLVER_H

#include "job/solver.h"
#include "streamline/flow/flow.h"

/* NULL if the solver is of another family. */
flow *solver_flow(const drift_solver *solver);
/* Refuses such a solver, or else begins a computation as solver_call_begin does. */
drift_code streamline_call(solver_call *call, drift_solver *solver, drift_error *error);
/* Only refuses. */
drift_code solver_check_family(const drift_solver *solver, drift_error *error);

#endif
