#include "sweep/round.h"

#include "sweep/stop.h"

#include <stdlib.h>
#include <string.h>

#define SAVE_EVERY 5.0 /* seconds */

void round_begin_cell(round_state *r, size_t cell, bool may_have_journal) {
    journal_begin(&r->journal, cell, may_have_journal);
    r->next_save = stop_clock() + SAVE_EVERY;
}

static journal_key key_of(const path_batch *batch, size_t place) {
    return (journal_key){batch->measurement, (int32_t)batch->engine, batch->requests[place]};
}

bool round_begin(round_state *r, const path_batch *batch) {
    if (!RESERVE(r->requests, r->request_capacity, batch->count) ||
        !RESERVE(r->places, r->place_capacity, batch->count))
        return false;
    r->count = 0;
    for (size_t place = 0; place < batch->count; place++) {
        journal_key wanted = key_of(batch, place);
        if (journal_find(&r->journal, &wanted, batch->results + place * batch->result_size,
                         batch->result_size))
            continue;
        r->places[r->count] = place;
        r->requests[r->count++] = batch->requests[place];
    }
    r->missing = r->count;
    r->batch = batch;
    r->number++;
    return true;
}

void round_take_results(round_state *r, const block *b, const char *results) {
    if (!r->batch || b->round != r->number) return;
    size_t size = r->batch->result_size;
    for (size_t i = 0; i < b->paths.count; i++) {
        size_t place = r->places[b->paths.first + i];
        journal_key added = key_of(r->batch, place);
        memcpy(r->batch->results + place * size, results + i * size, size);
        journal_add(&r->journal, &added, results + i * size, size);
    }
    r->missing -= b->paths.count;
    if (stop_clock() < r->next_save) return;
    journal_save(&r->journal);
    r->next_save = stop_clock() + SAVE_EVERY;
}

void round_clear(round_state *r) {
    free(r->requests);
    free(r->places);
    free(r->journal.entries);
}
