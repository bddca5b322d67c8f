/* The master: who does what next. It only ever answers messages; protocol.h tells the story. */
#ifndef DRIFT_SWEEP_MASTER_H
#define DRIFT_SWEEP_MASTER_H

#include "sweep/message.h"
#include "sweep/plan.h"
#include "sweep/protocol.h"

/* From this many ranks on, a prompt master is worth more than one more worker. */
#define DEDICATED_FROM 64

/* What the master knows of a worker. */
typedef struct {
    size_t cells_wanted;
    bool has_cells, has_worked;
    bool told_to_share; /* which holds for the rest of the run */
    block offer;        /* the part of its offered round that is still to be handed out */
    char *requests;     /* of that round, in their places */
} worker_state;

/* A stack of ranks. */
typedef struct {
    int *ranks;
    int count;
} rank_stack;

typedef struct {
    /* The cells that are still to be handed out: the pending ones from the cursor on, and those returned. */
    const unsigned char *statuses; /* as they were at the start */
    size_t cells, cursor, unassigned;
    span *returned;
    size_t returned_count, returned_capacity;

    int workers;
    worker_state *states; /* by rank */
    rank_stack idle, offering;
    int not_yet_sharing; /* workers that have cells, and have not been told to share */

    store *file;            /* for TAG_WRITE */
    written_batch *written; /* all of this run's, to be read back */
    size_t written_count, written_capacity;
    sweep_summary summary;
    drift_error end; /* why it stopped early */
    bool finished;
} master;

void master_init(master *m, const unsigned char *statuses, size_t cells, const sweep_summary *before,
                 store *file);
void master_clear(master *m);
void master_handle(master *m, const message *received);

#endif
