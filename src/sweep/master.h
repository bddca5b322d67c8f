/* The master: who does what next. It only ever answers letters. */
#ifndef DRIFT_SWEEP_MASTER_H
#define DRIFT_SWEEP_MASTER_H

#include "sweep/post.h"
#include "sweep/protocol.h"

/* From this many ranks on, a prompt master is worth more than one more worker. */
#define DEDICATED_FROM 64

typedef struct {
    block left;
    path_request *requests; /* of the whole round */
    bool has_cells, told_to_share, used;
} rank_state;

typedef struct {
    const unsigned char *statuses; /* as they were at the start */
    size_t cells, cursor, unassigned;
    span *returned;
    size_t returned_count, returned_room;

    int workers, idle_count, offer_count, untold;
    rank_state *ranks;
    int *idle, *offers;
    size_t *wanted;

    store *file;            /* for TAG_WRITE */
    written_batch *written; /* all of this run's, to be read back */
    size_t written_count, written_room;
    sweep_summary summary;
    drift_error end; /* why it stopped early */
    bool finished;
} master;

void master_init(master *m, const unsigned char *statuses, size_t cells, const sweep_summary *before,
                 store *file);
void master_clear(master *m);
void master_handle(master *m, const letter *l);

#endif
