/* Rank 0 decides what becomes of the output. Nothing there: start. It matches: go on. Anything else: refuse,
 * and touch nothing. */
#ifndef DRIFT_SWEEP_ADMIT_H
#define DRIFT_SWEEP_ADMIT_H

#include "sweep/lock.h"
#include "sweep/sweep.h"

typedef struct {
    char path[PATH_MAX]; /* with links resolved, so that all its names share one lock */
    size_t nodes;
    sweep_summary summary;
} admission;

/* If there is work, the lock is held and the file has a line for this run. The caller frees the statuses. */
drift_code admit(const sweep_plan *plan, const watch *w, admission *result, unsigned char **statuses,
                 lock *held, drift_error *error);

#endif
