/* What the master and the workers say to each other. Rank 0 is both, and writes to itself.
 *
 * An idle worker ASKs, and is sent CELLS. When none are left and some rank is idle, the master tells the busy
 * ones to SHARE. Each then OFFERs the paths that its cell is waiting for, and the master hands them out in
 * BLOCKs, to idle ranks and to the owner alike. RESULTS go straight to the owner, which sums and writes. */
#ifndef DRIFT_SWEEP_PROTOCOL_H
#define DRIFT_SWEEP_PROTOCOL_H

#include "path/path.h"
#include "sweep/sweep.h"

enum {
    /* to the master */
    TAG_ASK,     /* ask */
    TAG_OFFER,   /* block, and its requests */
    TAG_ASK_OWN, /* for a block of one's own offer; answered at once, perhaps with an empty one */
    TAG_WRITE,   /* span, and its records: when only rank 0 writes */
    TAG_HALT,    /* drift_error: why the sweep must end */
    /* to a worker */
    TAG_CELLS,   /* span */
    TAG_BLOCK,   /* block, and its requests */
    TAG_RESULTS, /* block, and its results */
    TAG_SHARE,
    TAG_STOP,
    TAG_BYE
};

typedef struct {
    size_t first, count;
} span;

typedef struct {
    span cells;
    uint64_t checksum; /* of their records */
} written_batch;

typedef struct {
    written_batch written;           /* since the last ask */
    size_t counts[DRIFT_FAILED + 1]; /* cells finished since the last ask, by status */
    size_t paths;                    /* newly saved, of a cell left unfinished */
    span returned;                   /* cells not started */
    size_t wanted;                   /* how many cells to send next, */
    size_t fewest;                   /* and how few are still worth a write */
} ask;

typedef struct {
    size_t cell, round;
    span paths; /* among those of the round */
    int owner;
    drift_engine engine;
} block;

#define BLOCK_MOST 96

/* The most paths that an engine is given at once, and so the work that a stop can cost. */
static inline size_t block_limit(drift_engine engine) {
    return engine == DRIFT_ENGINE_FAST ? BLOCK_MOST : 1;
}

#endif
