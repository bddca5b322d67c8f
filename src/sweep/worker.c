#include "sweep/worker.h"

#include "grid/abreast.h"
#include "sweep/ranks.h"
#include "sweep/readback.h"
#include "sweep/share.h"
#include "sweep/stop.h"

#include <stdlib.h>

/* A batch of cells is written at once. It should take BATCH_SECONDS, which is then the most that a kill costs
 * a rank. It takes longer if there are over MANY_RANKS, or if writes would take more than WRITE_SHARE of the
 * time. */
#define BATCH_SECONDS 0.25
#define MANY_RANKS 1000.0
#define WRITE_SHARE 0.01
#define LONGEST_BATCH 10.0
#define BATCH_BYTES (4 << 20)
#define OVERRUN 1.5 /* a batch that has taken this many times as long as it should is cut short */
#define MAX_GROWTH                                                                           \
    16 /* from one batch to the next; and one this many times too small is not worth a write \
        */

/* What a worker carries from one batch to the next. */
typedef struct {
    double *records;
    size_t capacity;
    double write_seconds; /* that a write is expected to take */
} batching;

/* The watch of a worker's own cells. A solve may go on for long with no result that would save the journal.
 */
static bool save_and_look(void *data) {
    worker *w = data;
    round_save_in_time(&w->round);
    return inbox_should_stop(w);
}

/* False if it was stopped. */
static bool do_cell(worker *w, size_t cell, double *values, work_report *report) {
    round_state *r = &w->round;
    round_begin_cell(r, cell, cell_has_journal(w, cell));
    w->cell_start = stop_clock();
    if (!inbox_should_stop(w) &&
        cell_compute(&w->plan->grid, cell, &w->watch, (cell_runner){share_run, w}, values))
        return true;
    saved_solves_flush(&r->solves);
    journal_save(&r->journal);
    size_t saved = r->journal.saved - r->journal.loaded;
    report->solve_parts = saved < r->solves.added ? saved : r->solves.added;
    report->paths = saved - report->solve_parts;
    return false;
}

/* If the cells that were ordered are so many, they are expected to be quick. Returns how many it has done,
 * from the first on. */
static size_t do_cells_abreast(worker *w, double seconds, double *records) {
    cell_run cells = {.first = w->cells.first};
    if (w->plan->threads == 1) return 0;
    while (cells.count < w->cells.count && !cell_has_journal(w, cells.first + cells.count)) cells.count++;
    if (cells.count < CELLS_PER_THREAD * (size_t)w->plan->threads) return 0;
    cells.records = records;
    cells.done = need_memory(calloc(cells.count + 1, sizeof *cells.done));
    abreast_compute(&w->plan->grid, cells, seconds,
                    &(watch){inbox_should_stop, w, .threads = w->plan->threads});
    size_t done = 0;
    while (done < cells.count && cells.done[done]) done++;
    free((void *)cells.done);
    return done;
}

static void write_cells(worker *w, span done, const double *records, work_report *report) {
    const record_shape *shape = &w->plan->grid.map.shape;
    const journal *last = &w->round.journal;
    drift_error error = {0};
    if (!w->file) {
        message_send(0, TAG_WRITE, &done, sizeof done, records, done.count * shape->size * sizeof *records);
    } else if (store_write(w->file, done.first, done.count, records, &error)) {
        inbox_halt(w, &error);
        return;
    }
    report->written = (written_batch){done, readback_checksum(records, done.count * shape->size)};
    for (size_t i = 0; i < done.count; i++) report->counts[(int)records[i * shape->size + shape->status]]++;
    if (w->file && last->saved && last->cell < done.first + done.count && !w->stopping)
        journal_remove(w->plan->output, last->cell);
}

/* The seconds within which a batch's cells must be begun. When other ranks are idle, the rest are soon given
 * back. */
static double time_to_begin(const worker *w, double goal) {
    return w->sharing ? BATCH_SECONDS / 4 : OVERRUN * goal;
}

/* Does the cells that were ordered until they or the batch's time run out, and sizes the next batch by how
 * long they took. */
static void do_cells(worker *w, batching *batch, work_report *report) {
    const record_shape *shape = &w->plan->grid.map.shape;
    double goal =
        fmin(fmax(BATCH_SECONDS * fmax(1, rank_count() / MANY_RANKS), batch->write_seconds / WRITE_SHARE),
             LONGEST_BATCH);
    double start = stop_clock();
    span done = {w->cells.first, do_cells_abreast(w, time_to_begin(w, goal), batch->records)};
    while (done.count < w->cells.count && (!done.count || stop_clock() - start < time_to_begin(w, goal))) {
        if (!do_cell(w, done.first + done.count, batch->records + done.count * shape->size, report)) break;
        done.count++;
        if (w->round.journal.saved) break; /* it was a long cell, which is written at once */
    }
    double elapsed = stop_clock() - start;
    size_t computed = 0; /* an overlap takes no time, and tells nothing of the next cells */
    for (size_t i = 0; i < done.count; i++)
        computed += batch->records[i * shape->size + shape->status] != DRIFT_OVERLAP;
    report->returned = (span){done.first + done.count, w->cells.count - done.count};
    if (!done.count) return;

    start = stop_clock();
    write_cells(w, done, batch->records, report);
    /* It may only double, so that one slow write does not lengthen the batches. */
    batch->write_seconds = fmin(stop_clock() - start, 2 * batch->write_seconds + 1e-3);
    double fit = computed ? goal * (double)computed / elapsed : INFINITY;
    report->wanted =
        (size_t)fmax(1, fmin(fmin(fit, MAX_GROWTH * (double)report->wanted), (double)batch->capacity));
    report->fewest = 1 + (size_t)(fmin(fit, (double)report->wanted) / MAX_GROWTH);
}

void worker_run(worker *w) {
    size_t record_bytes = w->plan->grid.map.shape.size * sizeof(double);
    batching batch = {.capacity = 1 + BATCH_BYTES / record_bytes};
    batch.records = need_memory(malloc(batch.capacity * record_bytes));
    w->guest_journal = w->round.journal; /* of which only the first members are set yet */
    saved_solves_init(&w->round.solves, &w->round.journal, true);
    saved_solves_init(&w->guest_solves, &w->guest_journal, false);
    w->watch = (watch){save_and_look, w, w->plan->threads, &w->round.solves.store};
    w->guest_watch = (watch){inbox_should_stop, w, w->plan->threads, &w->guest_solves.store};
    bool only_serves = w->master && rank_count() >= DEDICATED_FROM;
    for (work_report report = {.wanted = 1, .fewest = 1};;) {
        if (!only_serves) message_send(0, TAG_REPORT, &report, sizeof report, NULL, 0);
        order_kind order = inbox_await_order(w);
        if (order == ORDER_PREPARE) {
            share_prepare(w);
            order = inbox_await_order(w);
        }
        if (w->dismissed) break;
        report = (work_report){.wanted = report.wanted, .fewest = report.fewest};
        if (order == ORDER_CELLS)
            do_cells(w, &batch, &report);
        else
            share_help(w);
    }
    problem_free_cell(w->plan->grid.problem, &w->guest);
    free(batch.records);
    free(w->block_requests);
    free(w->block_results);
    round_clear(&w->round);
    journal_clear(&w->guest_journal);
}
