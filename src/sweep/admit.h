/* Rank 0 decides what becomes of the output. Nothing there: start. It matches: go on. Anything else: refuse,
 * and touch nothing. */
#ifndef DRIFT_SWEEP_ADMIT_H
#define DRIFT_SWEEP_ADMIT_H

#include "sweep/claim.h"
#include "sweep/plan.h"

#include <stdint.h>

typedef struct {
    char path[PATH_MAX]; /* absolute and with links resolved, so that all its names share one claim */
    claim_ticket ticket;
    uint64_t history_hash; /* with this run's line, by which a rank knows that it sees the same file */
    size_t nodes;
    sweep_summary summary;
} admission;

/* If there is work, the claim is held and the file has a line for this run. The caller frees the statuses. */
drift_code admit(const sweep_plan *plan, const watch *w, admission *result, unsigned char **statuses,
                 claim *held, drift_error *error);

/* For any rank: whether a->path is the file that rank 0 has admitted, and not one of its own node's. */
drift_code admit_check_same_file(const admission *a, drift_error *error);

#endif
