/* What the master and the workers say to each other. Rank 0 is the master. Unless there are very many ranks
 * it is a worker too, and sends to itself.
 *
 * A cell is one arrangement of the sweep, such as one (r, lambda). Its measurements ask for work, such as
 * particle paths, in rounds, each of which depends on the last. A round is a batch of job/runner.h.
 *
 * At first whole cells are handed out. An idle worker sends a REPORT of what it has done, and gets more
 * CELLS. It writes them itself, or has the master WRITE them. Before any write it ASKs for a PERMIT.
 *
 * When no cells are left and some rank is idle, the master tells the busy ones to SHARE. From then on a
 * cell's owner OFFERs each round to the master, which hands it out in BLOCKs: to idle ranks, and to the
 * owner, which ASKs for its OWN. A helper sends its RESULTS straight to the owner, and then a REPORT, which
 * makes it idle again. If a run has only one cell, the idle ranks PREPARE its field while the owner does.
 *
 * Any rank may ask to HALT. The master then tells all to STOP. When all are idle, it says BYE. */
#ifndef DRIFT_SWEEP_PROTOCOL_H
#define DRIFT_SWEEP_PROTOCOL_H

#include "grid/cell.h"

/* Each tag, with what its message holds. */
enum {
    /* to the master */
    TAG_REPORT,     /* work_report */
    TAG_OFFER,      /* block, and its requests */
    TAG_ASK_OWN,    /* nothing. It asks for a block of one's own offer, and is answered at once, perhaps with
                       none. */
    TAG_WRITE,      /* span, and its records: when only rank 0 writes */
    TAG_HALT,       /* drift_error: why the sweep must end */
    TAG_ASK_PERMIT, /* nothing */
    /* to a worker */
    TAG_PERMIT,  /* drift_error, with DRIFT_OK if the job still holds its file */
    TAG_CELLS,   /* span */
    TAG_BLOCK,   /* block, and its requests */
    TAG_RESULTS, /* block, and its results */
    TAG_FAILURE, /* block, and the drift_error that its task has ended in */
    TAG_PREPARE, /* size_t: a cell. It gets no answer. */
    TAG_SHARE,
    TAG_STOP,
    TAG_BYE
};

/* Of consecutive cells, or requests. */
typedef struct {
    size_t first, count;
} span;

typedef struct {
    span cells;
    uint64_t checksum; /* of their records */
} written_batch;

/* What a worker has done since its last report, and what it wants next. */
typedef struct {
    written_batch written;
    size_t counts[DRIFT_FAILED + 1]; /* of the cells finished, by status */
    size_t paths, solve_parts;       /* newly saved, of a cell left unfinished */
    span returned;                   /* cells that it was given and did not start */
    size_t wanted;                   /* how many cells to send next, */
    size_t fewest;                   /* and how few are still worth a write */
} work_report;

/* Some of the requests of one round. */
typedef struct {
    size_t cell, round;
    span requests; /* among those of the round */
    size_t limit;  /* the most that a block of this round may have */
    size_t piece;  /* and the batch's own `block`, which a thread takes at once */
    task_id task;
    int owner; /* the rank whose cell it is */
} block;

#endif
