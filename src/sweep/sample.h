/* The cost of a sweep, from a few of its cells. */
#ifndef DRIFT_SWEEP_SAMPLE_H
#define DRIFT_SWEEP_SAMPLE_H

#include "sweep/plan.h"

typedef struct {
    double file_bytes, core_seconds;
    size_t sampled;
    bool at_least; /* a sample was cut short */
    bool unsolved; /* and before it had followed a path */
} sweep_estimate;

/* It needs no other rank, and touches no file. */
drift_code sweep_sample(sweep_plan *plan, sweep_estimate *estimate, drift_error *error);

#endif
