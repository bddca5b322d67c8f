/* A rank at work. On rank 0 the master's letters are answered from here too, even in the middle of a path. */
#ifndef DRIFT_SWEEP_WORKER_H
#define DRIFT_SWEEP_WORKER_H

#include "sweep/cell.h"
#include "sweep/journal.h"
#include "sweep/master.h"

/* The paths that the cell in hand is waiting for. */
typedef struct {
    size_t number, missing;
    drift_engine engine;
    path_request *requests;
    size_t *places; /* of each in `results` */
    size_t count, request_room, place_room;
    path_result *results; /* the quadrature's; NULL between rounds */
} round_state;

typedef struct {
    /* The caller sets these. */
    const sweep_plan *plan;
    store *file;    /* NULL if the master writes for us */
    master *master; /* on rank 0 */
    double deadline;
    const size_t *partial; /* the cells that have a journal */
    size_t partial_count;
    journal journal;

    watch watch;
    double next_look, cell_start, next_save;
    bool stopping, sharing, dismissed;
    int order; /* the tag of what the master has sent and we have not yet done, or -1 */
    span cells;
    block block;
    path_request block_requests[BLOCK_MOST];
    round_state round;
    drift_solver *guest; /* for another rank's cell */
    size_t guest_cell;
} worker;

void worker_run(worker *w);

/* Between worker.c and rounds.c: */
/* Reads the post, and says whether there was any. */
bool worker_look(worker *w);
/* Until there is an order, or the master has dismissed us. */
void worker_await(worker *w);
drift_code rounds_run(void *data, flow *f, drift_engine engine, const path_request *requests, size_t count,
                      path_result *results, drift_error *error);
void rounds_take_results(worker *w, const block *b, const path_result *results);
/* Follows the block that was ordered, and sends the results to its owner. */
void rounds_help(worker *w, flow *own);

#endif
