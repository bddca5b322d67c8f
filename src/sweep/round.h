/* A round: the batch that a worker's cell is waiting for, wherever its requests are being worked on. */
#ifndef DRIFT_SWEEP_ROUND_H
#define DRIFT_SWEEP_ROUND_H

#include "grid/cell.h"
#include "sweep/solves.h"

typedef struct {
    journal journal; /* of the cell; every result that arrives goes into it */
    saved_solves solves;
    double next_save;

    size_t number;              /* so that late results of an earlier round are known */
    const request_batch *batch; /* NULL between rounds */
    /* The batch's requests that the journal does not have, and the place of each in the batch. */
    char *requests;
    size_t *places;
    size_t count, request_capacity, place_capacity;
    size_t missing;      /* of those, the ones for which nothing has arrived */
    drift_error failure; /* of any of its blocks */
} round_state;

void round_begin_cell(round_state *r, size_t cell, bool may_have_journal);
/* Answers what it can of a batch from the journal. False if there is no memory. */
bool round_begin(round_state *r, task_id task, const request_batch *batch);
void round_take_results(round_state *r, const block *b, const char *results);
/* Saves the journal if that is due. */
void round_save_in_time(round_state *r);
void round_take_failure(round_state *r, const block *b, const drift_error *failure);
void round_clear(round_state *r);

#endif
