#include "sweep/master.h"

#include <stdlib.h>
#include <string.h>

void master_init(master *m, const unsigned char *statuses, size_t cells, const sweep_summary *before,
                 store *file) {
    size_t ranks = (size_t)post_ranks();
    *m = (master){.statuses = statuses,
                  .cells = cells,
                  .unassigned = before->counts[DRIFT_PENDING],
                  .workers = post_ranks() - (post_ranks() >= DEDICATED_FROM),
                  .ranks = post_need(calloc(ranks, sizeof *m->ranks)),
                  .idle = post_need(calloc(ranks, sizeof *m->idle)),
                  .offers = post_need(calloc(ranks, sizeof *m->offers)),
                  .wanted = post_need(calloc(ranks, sizeof *m->wanted)),
                  .file = file,
                  .summary = *before};
    m->summary.ranks = m->workers;
}

void master_clear(master *m) {
    for (int rank = 0; rank < post_ranks(); rank++) free(m->ranks[rank].requests);
    free(m->ranks);
    free(m->idle);
    free(m->offers);
    free(m->wanted);
    free(m->returned);
    free(m->written);
}

static void tell_all(int tag) {
    for (int rank = 0; rank < post_ranks(); rank++) post_send(rank, tag, NULL, 0, NULL, 0);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static span take_cells(master *m, size_t most) {
    span taken;
    if (m->returned_count) {
        span *from = &m->returned[m->returned_count - 1];
        taken = (span){from->first, smaller(most, from->count)};
        *from = (span){from->first + taken.count, from->count - taken.count};
        m->returned_count -= !from->count;
    } else {
        while (m->statuses[m->cursor] != DRIFT_PENDING) m->cursor++;
        for (taken = (span){m->cursor, 0};
             taken.count < most && m->cursor < m->cells && m->statuses[m->cursor] == DRIFT_PENDING;
             m->cursor++)
            taken.count++;
    }
    m->unassigned -= taken.count;
    return taken;
}

/* Blocks shrink as an offer runs out, so that all ranks finish together, but they keep the lanes full. */
static void send_block(master *m, int owner, int to) {
    rank_state *offer = &m->ranks[owner];
    block part = offer->left;
    size_t limit = block_limit(part.engine), fair = part.paths.count / (2 * (size_t)m->workers);
    part.paths.count =
        m->end.code
            ? 0
            : smaller(part.paths.count, smaller(limit, fair > limit / 8 ? fair : limit / 8 + (limit < 8)));
    post_send(to, TAG_BLOCK, &part, sizeof part, offer->requests + part.paths.first,
              part.paths.count * sizeof *offer->requests);
    offer->left.paths.first += part.paths.count;
    offer->left.paths.count -= part.paths.count;
}

static void dispatch(master *m) {
    while (m->idle_count && !m->end.code) {
        int rank = m->idle[m->idle_count - 1];
        if (m->unassigned) {
            span cells = take_cells(m, m->wanted[rank]);
            post_send(rank, TAG_CELLS, &cells, sizeof cells, NULL, 0);
            m->ranks[rank].has_cells = true;
            m->untold += !m->ranks[rank].told_to_share;
        } else if (!m->offer_count) {
            break;
        } else if (m->ranks[m->offers[m->offer_count - 1]].left.paths.count) {
            send_block(m, m->offers[m->offer_count - 1], rank);
        } else {
            m->offer_count--;
            continue;
        }
        m->summary.ranks_used += !m->ranks[rank].used;
        m->ranks[rank].used = true;
        m->idle_count--;
    }
    if (m->idle_count == m->workers) {
        m->finished = true;
        tell_all(TAG_BYE);
    }
    for (int rank = 0; m->idle_count && m->untold && rank < post_ranks(); rank++) {
        if (!m->ranks[rank].has_cells || m->ranks[rank].told_to_share) continue;
        post_send(rank, TAG_SHARE, NULL, 0, NULL, 0);
        m->ranks[rank].told_to_share = true;
        m->untold--;
    }
}

static void take_ask(master *m, int rank, const ask *a) {
    for (int status = DRIFT_DONE; status <= DRIFT_FAILED; status++) {
        m->summary.counts[status] += a->counts[status];
        m->summary.counts[DRIFT_PENDING] -= a->counts[status];
        m->summary.cells += a->counts[status];
    }
    m->summary.paths += a->paths;
    if (a->written.cells.count) {
        post_need(RESERVE(m->written, m->written_room, m->written_count + 1) ? m->written : NULL);
        m->written[m->written_count++] = a->written;
    }
    if (a->returned.count) {
        post_need(RESERVE(m->returned, m->returned_room, m->returned_count + 1) ? m->returned : NULL);
        m->returned[m->returned_count++] = a->returned;
        m->unassigned += a->returned.count;
    }
    size_t fair = m->workers > 1 ? m->unassigned / (2 * (size_t)m->workers) : m->unassigned;
    m->wanted[rank] = smaller(a->wanted, fair > a->fewest ? fair : a->fewest);
    m->untold -= m->ranks[rank].has_cells && !m->ranks[rank].told_to_share;
    m->ranks[rank].has_cells = false;
    m->idle[m->idle_count++] = rank;
}

static void take_offer(master *m, int rank, const block *b) {
    rank_state *offer = &m->ranks[rank];
    size_t size = b->paths.count * sizeof *offer->requests;
    free(offer->requests);
    offer->requests = post_need(calloc(b->paths.first + b->paths.count, sizeof *offer->requests));
    memcpy(offer->requests + b->paths.first, b + 1, size);
    offer->left = *b;
    for (int i = 0; i < m->offer_count; i++)
        if (m->offers[i] == rank) return;
    m->offers[m->offer_count++] = rank;
}

/* A fault outranks a stop. */
static void halt(master *m, const drift_error *why) {
    if (!m->end.code) tell_all(TAG_STOP);
    if (!m->end.code || m->end.code == DRIFT_ERROR_STOPPED) m->end = *why;
}

void master_handle(master *m, const letter *l) {
    const span *cells = l->data;
    drift_error error;
    if (m->finished) return;
    switch (l->tag) {
    case TAG_ASK:
        take_ask(m, l->from, l->data);
        break;
    case TAG_OFFER:
        take_offer(m, l->from, l->data);
        break;
    case TAG_ASK_OWN:
        send_block(m, l->from, l->from);
        break;
    case TAG_WRITE:
        if (store_write(m->file, cells->first, cells->count, (const double *)(cells + 1), &error))
            halt(m, &error);
        break;
    default:
        halt(m, l->data);
    }
    dispatch(m);
}
