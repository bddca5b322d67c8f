/* What the public functions for steady plane flows share. */
#ifndef DRIFT_STREAMLINE_API_SOLVER_H
#define DRIFT_STREAMLINE_API_SOLVER_H

#include "job/solver.h"
#include "streamline/flow/flow.h"

/* NULL if the solver is of another family. */
flow *solver_flow(const drift_solver *solver);
/* The solver's options, in which an engine of `auto` has become the default one. */
drift_options solver_options(const drift_solver *solver);
/* Refuses such a solver. */
drift_code solver_check_family(const drift_solver *solver, drift_error *error);

#endif
