/* A worker's state, and the reading of its messages. They are read also in the middle of a task, since on
 * rank 0 the master's are answered from here. */
#ifndef DRIFT_SWEEP_INBOX_H
#define DRIFT_SWEEP_INBOX_H

#include "sweep/master.h"
#include "sweep/permit.h"
#include "sweep/round.h"

typedef enum { NO_ORDER, ORDER_CELLS, ORDER_BLOCK, ORDER_PREPARE } order_kind;

typedef struct {
    /* The caller of worker_run sets these, and the journal's first members. */
    const sweep_plan *plan;
    store *file;    /* NULL if the master writes for us */
    master *master; /* on rank 0 */
    permit *permit;
    double deadline;
    const size_t *partial; /* the cells that have a journal */
    size_t partial_count;
    round_state round;

    /* What the master has said. */
    bool stopping, sharing, dismissed;
    order_kind order; /* that has come and is not yet begun: */
    span cells;
    block block;
    char *block_requests;
    size_t request_capacity; /* in bytes */

    watch watch; /* of its own cells */
    double next_look, cell_start;
    char *block_results;
    size_t result_capacity; /* in bytes */
    cell_flow guest;        /* of another rank's cell, which this one helps with */
    size_t guest_cell;
    journal guest_journal; /* of that cell, which is only read, for its solves */
    saved_solves guest_solves;
    watch guest_watch;
} worker;

static inline bool cell_has_journal(const worker *w, size_t cell) {
    for (size_t i = 0; i < w->partial_count; i++)
        if (w->partial[i] == cell) return true;
    return false;
}

/* Reads all messages that have come, and says whether there were any. */
bool inbox_look(worker *w);
/* Until there is an order, which it takes and returns, or the master has dismissed us. */
order_kind inbox_await_order(worker *w);
/* For a watch: looks now and then. */
bool inbox_should_stop(void *data);
/* Stops this rank, and asks the master to stop all. */
void inbox_halt(worker *w, const drift_error *why);

#endif
