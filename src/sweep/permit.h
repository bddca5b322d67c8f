/* Leave to write, which a rank needs before each write. Thousands of ranks must not keep opening one file, so
 * rank 0 reads the claim for them all, and they ask it. A rank 0 that is frozen or dead gives no answer, and
 * then nobody writes. */
#ifndef DRIFT_SWEEP_PERMIT_H
#define DRIFT_SWEEP_PERMIT_H

#include "sweep/claim.h"

/* One rank's. All but the ticket starts zeroed. */
typedef struct {
    const claim_ticket *ticket;
    bool has_seen_claim;
    drift_error verdict; /* of this rank's last reading of the claim */
    double read_again;   /* when that verdict expires, by stop_clock */
} permit;

/* A store_guard, whose data is a permit. Other ranks may call it only while rank 0 reads its messages. */
drift_code permit_check(const void *data, drift_error *error);
/* On rank 0: answers a TAG_ASK_PERMIT. */
void permit_answer(permit *p, int rank);

#endif
