/* The checkpoints of a cell's solves, as entries of its journal whose request is the label. A solve may run
 * on any thread, but only the main one may write, so new entries wait here for it. */
#ifndef DRIFT_SWEEP_SOLVES_H
#define DRIFT_SWEEP_SOLVES_H

#include "base/checkpoints.h"
#include "sweep/journal.h"

#include <pthread.h>

typedef struct {
    checkpoints store; /* for a watch */
    journal *journal;
    bool may_write;
    pthread_mutex_t lock;                     /* of the rest */
    struct waiting_part *waiting, **list_end; /* in the order that they came */
    bool has_lost_one; /* for lack of memory. No more are then kept, since they may rely on it. */
    size_t added;      /* to the journal, for this cell */
} saved_solves;

/* It must not be moved afterwards. A rank that helps with another's cell only reads. */
void saved_solves_init(saved_solves *s, journal *j, bool may_write);
/* Adds those that are waiting to the journal. On the main thread. */
void saved_solves_flush(saved_solves *s);

#endif
