#include "sweep/permit.h"

#include "sweep/message.h"
#include "sweep/protocol.h"
#include "sweep/ranks.h"
#include "sweep/stop.h"

/* A good verdict is timed from before the reading, since the rank may be frozen just after it. A bad one is
 * timed from after it, since a reading that fails can take seconds. */
static void read_claim(permit *p) {
    double start = stop_clock();
    if (start < p->read_again) return;
    p->verdict.code = claim_check(p->ticket, &p->verdict);
    p->read_again = (p->verdict.code ? stop_clock() : start) + TRUST_SECONDS;
    p->has_seen_claim |= !p->verdict.code;
}

/* Each rank reads the claim once for itself, since on its node the output's path may lead to another disk. */
drift_code permit_check(const void *data, drift_error *error) {
    permit *p = (permit *)data;
    if (this_rank() == 0 || !p->has_seen_claim) {
        read_claim(p);
    } else {
        message_send(0, TAG_ASK_PERMIT, NULL, 0, NULL, 0);
        message_await(0, TAG_PERMIT, &p->verdict, sizeof p->verdict);
    }
    if (p->verdict.code && error) *error = p->verdict;
    return p->verdict.code;
}

void permit_answer(permit *p, int rank) {
    read_claim(p);
    message_send(rank, TAG_PERMIT, &p->verdict, sizeof p->verdict, NULL, 0);
}
