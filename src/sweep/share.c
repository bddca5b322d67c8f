#include "sweep/share.h"

#include "sweep/ranks.h"
#include "sweep/stop.h"

#define WORTH_SHARING 0.02 /* seconds that a cell has taken */

/* Leaves the results in w->block_results. False if it was stopped. */
static bool follow_block(worker *w, cell_flow *cell, const block *b, const path_request *requests) {
    return cell_follow(w->plan, &(path_batch){cell, b->measurement, b->engine, requests, b->paths.count,
                                              w->block_results, cell_result_size(w->plan, b->measurement)});
}

static void take_guest(worker *w, size_t cell) {
    if (w->guest.solver && w->guest_cell == cell) return;
    drift_solver_free(w->guest.solver);
    problem_make(w->plan->problem, w->guest_cell = cell, &w->watch, &w->guest, NULL);
}

void share_prepare(worker *w) {
    take_guest(w, w->block.cell);
    if (w->guest.solver) cell_prepare(&w->guest);
}

void share_help(worker *w) {
    block b = w->block;
    take_guest(w, b.cell);
    if (follow_block(w, &w->guest, &b, w->block_requests))
        message_send(b.owner, TAG_RESULTS, &b, sizeof b, w->block_results,
                     b.paths.count * cell_result_size(w->plan, b.measurement));
}

/* Offers the rest of the round, works on it like any other rank, and waits for the others' results. */
static void share_rest(worker *w, block rest) {
    round_state *r = &w->round;
    message_send(0, TAG_OFFER, &rest, sizeof rest, r->requests + rest.paths.first,
                 rest.paths.count * sizeof *r->requests);
    while (!w->stopping) {
        message_send(0, TAG_ASK_OWN, NULL, 0, NULL, 0);
        inbox_await_order(w);
        block own = w->block;
        if (!own.paths.count) break;
        if (follow_block(w, r->batch->cell, &own, w->block_requests))
            round_take_results(r, &own, w->block_results);
    }
    for (double since = stop_clock(); inbox_look(w), r->missing && !w->stopping;) pause_since(since);
}

drift_code share_run(void *data, const path_batch *batch, drift_error *error) {
    worker *w = data;
    round_state *r = &w->round;
    if (!round_begin(r, batch)) return NO_MEMORY(error);
    block b = {r->journal.cell, r->number, {0, 0}, this_rank(), batch->measurement, batch->engine};
    for (; b.paths.first < r->count && !watch_stop(&w->watch); b.paths.first += b.paths.count) {
        b.paths.count = r->count - b.paths.first;
        if (w->sharing && stop_clock() - w->cell_start > WORTH_SHARING) {
            share_rest(w, b);
            break;
        }
        if (b.paths.count > block_limit(b.engine)) b.paths.count = block_limit(b.engine);
        if (follow_block(w, batch->cell, &b, r->requests + b.paths.first))
            round_take_results(r, &b, w->block_results);
    }
    r->batch = NULL;
    return r->missing ? STOPPED(error) : DRIFT_OK;
}
