#include "sweep/master.h"

#include "sweep/ranks.h"

#include <stdlib.h>
#include <string.h>

/* Portions shrink as the work runs out, so that all ranks finish together. With fair = left / (PORTIONS_EACH
 * workers):
 *
 *     cells = min(what the worker wants, max(fair, the fewest that are worth a write)),
 *     requests of a block = fair, held between the round's limit / SMALLEST_BLOCK_PART and that limit.
 *
 * The smallest block still fills the vector lanes. A lone worker gets all the cells that it wants. */
#define PORTIONS_EACH 2
#define SMALLEST_BLOCK_PART 8

void master_init(master *m, const unsigned char *statuses, size_t cells, const sweep_summary *before,
                 store *file) {
    size_t ranks = (size_t)rank_count();
    *m = (master){.statuses = statuses,
                  .cells = cells,
                  .unassigned = before->counts[DRIFT_PENDING],
                  .workers = rank_count() >= DEDICATED_FROM ? rank_count() - 1 : rank_count(),
                  .states = need_memory(calloc(ranks, sizeof *m->states)),
                  .idle.ranks = need_memory(calloc(ranks, sizeof(int))),
                  .offering.ranks = need_memory(calloc(ranks, sizeof(int))),
                  .file = file,
                  .summary = *before};
    m->summary.ranks = m->workers;
}

void master_clear(master *m) {
    for (int rank = 0; rank < rank_count(); rank++) free(m->states[rank].requests);
    free(m->states);
    free(m->idle.ranks);
    free(m->offering.ranks);
    free(m->returned);
    free(m->written);
}

static void tell_all(int tag) {
    for (int rank = 0; rank < rank_count(); rank++) message_send(rank, tag, NULL, 0, NULL, 0);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static size_t fair_portion(const master *m, size_t left) {
    return left / (PORTIONS_EACH * (size_t)m->workers);
}

/* ---- Handing out work */

static span take_returned_cells(master *m, size_t max) {
    span *from = &m->returned[m->returned_count - 1], taken = {from->first, smaller(max, from->count)};
    *from = (span){from->first + taken.count, from->count - taken.count};
    if (!from->count) m->returned_count--;
    return taken;
}

/* The next run of pending cells. There must be one. */
static span take_new_cells(master *m, size_t max) {
    while (m->statuses[m->cursor] != DRIFT_PENDING) m->cursor++;
    span taken = {m->cursor, 0};
    for (; taken.count < max && m->cursor < m->cells && m->statuses[m->cursor] == DRIFT_PENDING; m->cursor++)
        taken.count++;
    return taken;
}

static void send_cells(master *m, int rank) {
    worker_state *state = &m->states[rank];
    span cells = (m->returned_count ? take_returned_cells : take_new_cells)(m, state->cells_wanted);
    m->unassigned -= cells.count;
    message_send(rank, TAG_CELLS, &cells, sizeof cells, NULL, 0);
    state->has_cells = true;
    if (!state->told_to_share) m->not_yet_sharing++;
}

/* The next block of the owner's offer. It is empty if the offer is used up, or if the sweep is halting. */
static void send_block(master *m, int owner, int to) {
    worker_state *state = &m->states[owner];
    block part = state->offer;
    size_t smallest = larger(1, part.limit / SMALLEST_BLOCK_PART);
    size_t size = smaller(part.limit, larger(smallest, fair_portion(m, part.requests.count)));
    part.requests.count = m->end.code ? 0 : smaller(part.requests.count, size);
    message_send(to, TAG_BLOCK, &part, sizeof part,
                 state->requests + part.requests.first * part.task.request_size,
                 part.requests.count * part.task.request_size);
    state->offer.requests.first += part.requests.count;
    state->offer.requests.count -= part.requests.count;
}

/* A rank whose offer still has requests, or -1. */
static int find_offer(master *m) {
    for (; m->offering.count; m->offering.count--) {
        int owner = m->offering.ranks[m->offering.count - 1];
        if (m->states[owner].offer.requests.count) return owner;
    }
    return -1;
}

/* Whole cells come first, and blocks of other ranks' cells only when there are none. */
static void employ_idle_workers(master *m) {
    for (; m->idle.count && !m->end.code; m->idle.count--) {
        int rank = m->idle.ranks[m->idle.count - 1], owner = m->unassigned ? -1 : find_offer(m);
        if (m->unassigned)
            send_cells(m, rank);
        else if (owner >= 0)
            send_block(m, owner, rank);
        else
            return;
        if (!m->states[rank].has_worked) m->summary.ranks_used++;
        m->states[rank].has_worked = true;
    }
}

static void prepare_for_only_cell(master *m, int rank) {
    if (m->summary.counts[DRIFT_PENDING] != 1 || m->summary.cells || m->unassigned || m->end.code) return;
    size_t cell = m->cursor - 1;
    if (!m->states[rank].has_worked) message_send(rank, TAG_PREPARE, &cell, sizeof cell, NULL, 0);
}

static void ask_busy_workers_to_share(master *m) {
    for (int rank = 0; m->not_yet_sharing && rank < rank_count(); rank++) {
        worker_state *state = &m->states[rank];
        if (!state->has_cells || state->told_to_share) continue;
        message_send(rank, TAG_SHARE, NULL, 0, NULL, 0);
        state->told_to_share = true;
        m->not_yet_sharing--;
    }
}

/* ---- Taking messages */

static void count_work_done(master *m, const work_report *report) {
    for (int status = DRIFT_DONE; status <= DRIFT_FAILED; status++) {
        m->summary.counts[status] += report->counts[status];
        m->summary.counts[DRIFT_PENDING] -= report->counts[status];
        m->summary.cells += report->counts[status];
    }
    m->summary.paths += report->paths;
    m->summary.solve_parts += report->solve_parts;
    if (!report->written.cells.count) return;
    RESERVE_OR_ABORT(m->written, m->written_capacity, m->written_count + 1);
    m->written[m->written_count++] = report->written;
}

static void take_report(master *m, int rank, const work_report *report) {
    worker_state *state = &m->states[rank];
    count_work_done(m, report);
    if (report->returned.count) {
        RESERVE_OR_ABORT(m->returned, m->returned_capacity, m->returned_count + 1);
        m->returned[m->returned_count++] = report->returned;
        m->unassigned += report->returned.count;
    }
    size_t fair = m->workers > 1 ? fair_portion(m, m->unassigned) : m->unassigned;
    state->cells_wanted = smaller(report->wanted, larger(fair, report->fewest));
    if (state->has_cells && !state->told_to_share) m->not_yet_sharing--;
    state->has_cells = false;
    m->idle.ranks[m->idle.count++] = rank;
}

/* The requests follow the block in the message. */
static void take_offer(master *m, int rank, const block *offer) {
    worker_state *state = &m->states[rank];
    free(state->requests);
    size_t size = offer->task.request_size;
    state->requests = need_memory(calloc(offer->requests.first + offer->requests.count, size));
    memcpy(state->requests + offer->requests.first * size, offer + 1, offer->requests.count * size);
    state->offer = *offer;
    for (int i = 0; i < m->offering.count; i++)
        if (m->offering.ranks[i] == rank) return;
    m->offering.ranks[m->offering.count++] = rank;
}

/* A fault outranks a stop as the reason that the user is given. */
static void halt(master *m, const drift_error *why) {
    if (!m->end.code) tell_all(TAG_STOP);
    if (!m->end.code || m->end.code == DRIFT_ERROR_STOPPED) m->end = *why;
}

/* The records follow the span in the message. */
static void write_for_worker(master *m, const span *cells) {
    drift_error error;
    if (store_write(m->file, cells->first, cells->count, (const double *)(cells + 1), &error))
        halt(m, &error);
}

void master_handle(master *m, const message *received) {
    if (m->finished) return;
    switch (received->tag) {
    case TAG_REPORT:
        take_report(m, received->from, received->data);
        break;
    case TAG_OFFER:
        take_offer(m, received->from, received->data);
        break;
    case TAG_ASK_OWN:
        send_block(m, received->from, received->from);
        break;
    case TAG_WRITE:
        write_for_worker(m, received->data);
        break;
    default: /* TAG_HALT */
        halt(m, received->data);
    }
    employ_idle_workers(m);
    if (m->idle.count) ask_busy_workers_to_share(m);
    if (received->tag == TAG_REPORT) prepare_for_only_cell(m, received->from);
    m->finished = m->idle.count == m->workers;
    if (m->finished) tell_all(TAG_BYE);
}
