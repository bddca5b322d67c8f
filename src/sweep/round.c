#include "sweep/round.h"

#include "sweep/stop.h"

#include <stdlib.h>
#include <string.h>

#define SAVE_EVERY 5.0 /* seconds */

void round_begin_cell(round_state *r, size_t cell, bool may_have_journal) {
    saved_solves_flush(&r->solves); /* those of the last cell, which are dropped with its journal */
    r->solves.added = 0;
    r->solves.has_lost_one = false;
    journal_begin(&r->journal, cell, may_have_journal);
    r->next_save = stop_clock() + SAVE_EVERY;
}

bool round_begin(round_state *r, task_id task, const request_batch *batch) {
    if (!RESERVE(r->requests, r->request_capacity, batch->count * batch->request_size) ||
        !RESERVE(r->places, r->place_capacity, batch->count))
        return false;
    r->count = 0;
    for (size_t place = 0; place < batch->count; place++) {
        request_batch one = batch_part(batch, place, 1);
        if (journal_find(&r->journal, task, one.requests, one.results)) continue;
        memcpy(r->requests + r->count * batch->request_size, one.requests, batch->request_size);
        r->places[r->count++] = place;
    }
    r->missing = r->count;
    r->failure.code = DRIFT_OK;
    r->batch = batch;
    r->number++;
    return true;
}

void round_take_results(round_state *r, const block *b, const char *results) {
    if (!r->batch || b->round != r->number) return;
    for (size_t i = 0; i < b->requests.count; i++) {
        request_batch one = batch_part(r->batch, r->places[b->requests.first + i], 1);
        memcpy(one.results, results + i * one.result_size, one.result_size);
        journal_add(&r->journal, b->task, one.requests, one.results);
    }
    r->missing -= b->requests.count;
    round_save_in_time(r);
}

void round_save_in_time(round_state *r) {
    if (stop_clock() < r->next_save) return;
    saved_solves_flush(&r->solves);
    journal_save(&r->journal);
    r->next_save = stop_clock() + SAVE_EVERY;
}

void round_take_failure(round_state *r, const block *b, const drift_error *failure) {
    if (!r->batch || b->round != r->number) return;
    r->missing -= b->requests.count;
    r->failure = *failure;
}

void round_clear(round_state *r) {
    free(r->requests);
    free(r->places);
    saved_solves_flush(&r->solves);
    journal_clear(&r->journal);
}
