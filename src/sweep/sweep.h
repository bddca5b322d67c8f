/* Any measurements of any flow over a grid, computed by all ranks into one file. */
#ifndef DRIFT_SWEEP_SWEEP_H
#define DRIFT_SWEEP_SWEEP_H

#include "sweep/plan.h"
#include "sweep/processors.h"
#include "sweep/ranks.h"
#include "sweep/sample.h"

/* Collective. If the settings leave the engine to the program, it becomes that of the file that is resumed,
 * or else the problem's default one. */
void sweep_settle_engine(problem *p);
/* Collective, with the same result on all ranks. A sweep that can go on later is DRIFT_ERROR_STOPPED. */
drift_code sweep_run(sweep_plan *plan, sweep_summary *summary, drift_error *error);

#endif
