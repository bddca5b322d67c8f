#include "sweep/share.h"

#include "sweep/ranks.h"
#include "sweep/stop.h"

#define WORTH_SHARING 0.02 /* seconds that a cell has taken */
/* A block has several pieces for each thread, since at its end some threads are idle. But a stop loses the
 * whole block, so they start at one, and grow only while a block takes less than QUICK_BLOCK seconds. */
#define MAX_PIECES_PER_THREAD 8
#define QUICK_BLOCK 0.5

/* Leaves the results in w->block_results. */
static drift_code run_block(worker *w, const measure_job *job, const block *b, const void *requests,
                            drift_error *error) {
    task_function *task = w->plan->grid.problem->measurements[b->task.measurement]->tasks[b->task.place];
    RESERVE_OR_ABORT(w->block_results, w->result_capacity, b->requests.count * b->task.result_size);
    return job_work(job,
                    &(request_batch){task, b->task.request_size, b->task.result_size, b->piece, requests,
                                     w->block_results, b->requests.count},
                    error);
}

static drift_code take_guest(worker *w, size_t cell, drift_error *error) {
    if (w->guest.flow && w->guest_cell == cell) return DRIFT_OK;
    problem_free_cell(w->plan->grid.problem, &w->guest);
    journal_begin(&w->guest_journal, cell, cell_has_journal(w, cell));
    return problem_make_cell(w->plan->grid.problem, w->guest_cell = cell, &w->guest_watch, &w->guest, error);
}

void share_prepare(worker *w) {
    const solver_family *family = w->plan->grid.problem->kind->family;
    if (family->prepare && !take_guest(w, w->block.cell, NULL))
        family->prepare(w->guest.flow, &w->guest.settings);
}

void share_help(worker *w) {
    block b = w->block;
    drift_error error = {0};
    drift_code code = take_guest(w, b.cell, &error);
    measure_job job = {w->guest.flow, &w->guest.settings, .watch = &w->guest_watch,
                       .family = w->plan->grid.problem->kind->family};
    if (!code) code = run_block(w, &job, &b, w->block_requests, &error);
    error.code = code;
    if (!code)
        message_send(b.owner, TAG_RESULTS, &b, sizeof b, w->block_results,
                     b.requests.count * b.task.result_size);
    else if (code != DRIFT_ERROR_STOPPED)
        message_send(b.owner, TAG_FAILURE, &b, sizeof b, &error, sizeof error);
}

static void run_own_block(worker *w, const measure_job *job, const block *b, const void *requests) {
    drift_error error = {0};
    if (!(error.code = run_block(w, job, b, requests, &error)))
        round_take_results(&w->round, b, w->block_results);
    else if (error.code != DRIFT_ERROR_STOPPED)
        round_take_failure(&w->round, b, &error);
}

/* Offers the rest of the round, works on it like any other rank, and waits for the others' results. */
static void share_rest(worker *w, const measure_job *job, block rest) {
    round_state *r = &w->round;
    size_t size = rest.task.request_size;
    message_send(0, TAG_OFFER, &rest, sizeof rest, r->requests + rest.requests.first * size,
                 rest.requests.count * size);
    while (!w->stopping) {
        message_send(0, TAG_ASK_OWN, NULL, 0, NULL, 0);
        inbox_await_order(w);
        block own = w->block;
        if (!own.requests.count) break;
        run_own_block(w, job, &own, w->block_requests);
    }
    for (double since = stop_clock(); inbox_look(w), r->missing && !w->stopping;) pause_since(since);
}

drift_code share_run(void *data, const measure_job *job, task_id task, const request_batch *batch,
                     drift_error *error) {
    worker *w = data;
    round_state *r = &w->round;
    if (!round_begin(r, task, batch)) return NO_MEMORY(error);
    size_t threads = (size_t)w->plan->threads;
    block b = {r->journal.cell, r->number, {0, 0}, threads * batch->block, batch->block, task, this_rank()};
    for (; b.requests.first < r->count && !r->failure.code && !watch_stop(&w->watch);
         b.requests.first += b.requests.count) {
        b.requests.count = r->count - b.requests.first;
        if (w->sharing && stop_clock() - w->cell_start > WORTH_SHARING) {
            share_rest(w, job, b);
            break;
        }
        if (b.requests.count > b.limit) b.requests.count = b.limit;
        double start = stop_clock();
        run_own_block(w, job, &b, r->requests + b.requests.first * task.request_size);
        if (threads > 1 && b.limit < MAX_PIECES_PER_THREAD * threads * b.piece &&
            stop_clock() - start < QUICK_BLOCK)
            b.limit *= 2;
    }
    r->batch = NULL;
    if (r->failure.code) return FAIL(error, r->failure.code, "%s", r->failure.message);
    return r->missing ? STOPPED(error) : DRIFT_OK;
}
