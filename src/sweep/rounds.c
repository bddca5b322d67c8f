/* The paths of a cell: from its journal, from this rank, or from whichever ranks the master can spare. */
#include "sweep/worker.h"

#include "sweep/stop.h"

#include <stdlib.h>

#define WORTH_SHARING 0.02 /* seconds that a cell has taken */
#define SAVE_EVERY 5.0     /* seconds */

void rounds_take_results(worker *w, const block *b, const path_result *results) {
    round_state *r = &w->round;
    if (!r->results || b->round != r->number) return;
    for (size_t i = 0; i < b->paths.count; i++) {
        r->results[r->places[b->paths.first + i]] = results[i];
        journal_add(&w->journal, r->engine, &r->requests[b->paths.first + i], &results[i]);
    }
    r->missing -= b->paths.count;
    if (stop_clock() < w->next_save) return;
    journal_save(&w->journal);
    w->next_save = stop_clock() + SAVE_EVERY;
}

/* False if it was stopped. Other trouble makes failed paths, and so a failed cell. */
static bool follow_block(flow *f, const block *b, const path_request *requests, path_result *results) {
    drift_code code =
        f ? paths_run(f, b->engine, requests, b->paths.count, results, NULL, NULL) : DRIFT_ERROR_MEMORY;
    for (size_t i = 0; code && i < b->paths.count; i++)
        results[i] = (path_result){.status = PATH_FAILED, .xi = NAN};
    return code != DRIFT_ERROR_STOPPED;
}

void rounds_help(worker *w, flow *own) {
    path_result results[BLOCK_MOST];
    block b = w->block;
    if (!own && (!w->guest || w->guest_cell != b.cell)) {
        drift_solver_free(w->guest);
        w->guest = cell_solver(w->plan, w->guest_cell = b.cell, &w->watch, NULL);
    }
    if (!follow_block(own ? own : w->guest ? &w->guest->flow : NULL, &b, w->block_requests, results)) return;
    if (own)
        rounds_take_results(w, &b, results);
    else
        post_send(b.owner, TAG_RESULTS, &b, sizeof b, results, b.paths.count * sizeof *results);
}

static void share(worker *w, flow *f, block rest) {
    round_state *r = &w->round;
    post_send(0, TAG_OFFER, &rest, sizeof rest, r->requests + rest.paths.first,
              rest.paths.count * sizeof *r->requests);
    while (!w->stopping) {
        post_send(0, TAG_ASK_OWN, NULL, 0, NULL, 0);
        worker_await(w);
        w->order = -1;
        if (!w->block.paths.count) break;
        rounds_help(w, f);
    }
    for (double since = stop_clock(); worker_look(w), r->missing && !w->stopping;) post_doze(since);
}

drift_code rounds_run(void *data, flow *f, drift_engine engine, const path_request *requests, size_t count,
                      path_result *results, drift_error *error) {
    worker *w = data;
    round_state *r = &w->round;
    if (!RESERVE(r->requests, r->request_room, count) || !RESERVE(r->places, r->place_room, count))
        return NO_MEMORY(error);
    if (!w->journal.count) w->next_save = w->cell_start + SAVE_EVERY;
    r->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (journal_find(&w->journal, engine, &requests[i], &results[i])) continue;
        r->places[r->count] = i;
        r->requests[r->count++] = requests[i];
    }
    r->missing = r->count;
    r->engine = engine;
    r->results = results;
    block b = {w->journal.cell, ++r->number, {0, 0}, post_rank(), engine};
    for (; b.paths.first < r->count && !watch_stop(&w->watch); b.paths.first += b.paths.count) {
        path_result found[BLOCK_MOST];
        b.paths.count = r->count - b.paths.first;
        if (w->sharing && stop_clock() - w->cell_start > WORTH_SHARING) {
            share(w, f, b);
            break;
        }
        if (b.paths.count > block_limit(engine)) b.paths.count = block_limit(engine);
        if (follow_block(f, &b, r->requests + b.paths.first, found)) rounds_take_results(w, &b, found);
    }
    r->results = NULL;
    return r->missing ? STOPPED(error) : DRIFT_OK;
}
