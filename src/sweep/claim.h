/* One job to a file. The job that may write is the one named in FILE.lock.
 *
 * flock cannot decide that: on many cluster file systems it is local to a node, and on others it outlives a
 * dead node. So the claim is a lease. Its holder rewrites a counter in it every second. A second job watches
 * the counter by its own clock: if it moves, that job is refused, and if it stands still for LEASE_SECONDS,
 * the job puts its own claim in place. A holder may have been only frozen, so it reads the claim
 * again before it writes: see permit.h. Readers of the sweep file never look at the claim.
 *
 * See Gray and Cheriton, "Leases: an efficient fault-tolerant mechanism for distributed file cache
 * consistency". */
#ifndef DRIFT_SWEEP_CLAIM_H
#define DRIFT_SWEEP_CLAIM_H

#include "base/base.h"

#include <limits.h>
#include <pthread.h>

#define LEASE_SECONDS 20
/* A holder may rely on a reading of its claim for so long. A job that takes over waits as long. */
#define TRUST_SECONDS 0.5

/* What any rank needs to tell whether the claim is still its job's. It may be sent as bytes. */
typedef struct {
    char path[PATH_MAX + 8]; /* FILE.lock */
    char holder[256];        /* its first line, which no other claim has ever had */
} claim_ticket;

/* Rank 0's. It starts zeroed. */
typedef struct {
    claim_ticket ticket;
    bool held;
    int descriptor;
    int end_pipe[2]; /* closing it ends the heartbeat */
    pthread_t heartbeat;
} claim;

/* A file that a live job holds is DRIFT_ERROR_INPUT. The watch can end the wait for a silent one. */
drift_code claim_take(claim *c, const char *output_path, const watch *w, drift_error *error);
/* Whether the job still holds the file. `ticket` is a claim_ticket, so that this can be a store_guard. */
drift_code claim_check(const void *ticket, drift_error *error);
void claim_release(claim *c);

#endif
