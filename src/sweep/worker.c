#include "sweep/worker.h"

#include "sweep/readback.h"
#include "sweep/stop.h"

#include <stdlib.h>
#include <string.h>

#define LOOK_EVERY 2e-4  /* seconds between looks at the post while computing */
#define BATCH_TIME 0.25  /* seconds of cells between writes, and so the most that a kill costs a rank, */
#define WRITE_SHARE 0.01 /* unless writes are so slow that they would take more of the time than this */
#define LONGEST_BATCH 10.0
#define BATCH_BYTES (4 << 20)

static void halt(worker *w, const drift_error *why) {
    w->stopping = true;
    post_send(0, TAG_HALT, why, sizeof *why, NULL, 0);
}

static void take_letter(worker *w, const letter *l) {
    const block *b = l->data;
    switch (l->tag) {
    case TAG_CELLS:
        w->cells = *(const span *)l->data;
        w->order = TAG_CELLS;
        break;
    case TAG_BLOCK:
        w->block = *b;
        memcpy(w->block_requests, b + 1, b->paths.count * sizeof *w->block_requests);
        w->order = TAG_BLOCK;
        break;
    case TAG_RESULTS:
        rounds_take_results(w, b, (const path_result *)(b + 1));
        break;
    case TAG_SHARE:
        w->sharing = true;
        break;
    case TAG_STOP:
        w->stopping = true;
        break;
    case TAG_BYE:
        w->dismissed = true;
        break;
    default:
        master_handle(w->master, l);
    }
}

bool worker_look(worker *w) {
    bool any = false;
    double now = stop_clock();
    if (!w->stopping && (stop_signalled() || now > w->deadline)) {
        drift_error why = {0};
        error_set(&why, DRIFT_ERROR_STOPPED,
                  stop_signalled() ? "stopped by a signal" : "stopped for lack of time");
        halt(w, &why);
    }
    for (letter l; post_receive(&l); any = true) take_letter(w, &l);
    const master *m = w->master;
    if (m && w->plan->progress) w->plan->progress(m->cells - m->summary.counts[DRIFT_PENDING], m->cells);
    w->next_look = now + LOOK_EVERY;
    return any;
}

static bool should_stop(void *data) {
    worker *w = data;
    if (stop_clock() > w->next_look) worker_look(w);
    return w->stopping;
}

void worker_await(worker *w) {
    for (double since = stop_clock(); w->order < 0 && !w->dismissed;) {
        if (worker_look(w))
            since = stop_clock();
        else
            post_doze(since);
    }
}

/* False if it was stopped. */
static bool do_cell(worker *w, size_t cell, double *record, ask *report) {
    bool resumed = false;
    for (size_t i = 0; i < w->partial_count; i++) resumed |= w->partial[i] == cell;
    journal_begin(&w->journal, cell, resumed);
    w->cell_start = stop_clock();
    if (!should_stop(w) && cell_compute(w->plan, cell, &w->watch, &(runner){rounds_run, w}, record))
        return true;
    journal_save(&w->journal);
    report->paths = w->journal.saved - w->journal.loaded;
    return false;
}

static void write_cells(worker *w, span done, const double *records, ask *report) {
    size_t size = layout_record_size(&w->plan->map);
    drift_error error = {0};
    if (!w->file) {
        post_send(0, TAG_WRITE, &done, sizeof done, records, done.count * size * sizeof *records);
    } else if (store_write(w->file, done.first, done.count, records, &error)) {
        halt(w, &error);
        return;
    }
    report->written = (written_batch){done, readback_checksum(records, done.count * size)};
    for (size_t i = 0; i < done.count; i++) report->counts[(int)records[i * size + RECORD_STATUS]]++;
}

/* Does cells until they or the batch's time run out, and sizes the next batch by how long they took. */
static void do_cells(worker *w, double *records, size_t capacity, double *write_time, ask *report) {
    size_t size = layout_record_size(&w->plan->map), computed = 0;
    double start = stop_clock(), elapsed = 0;
    double goal =
        fmin(fmax(BATCH_TIME * fmax(1, post_ranks() / 1000.0), *write_time / WRITE_SHARE), LONGEST_BATCH);
    span done = {w->cells.first, 0};
    while (done.count < w->cells.count && elapsed < (w->sharing ? BATCH_TIME / 4 : 1.5 * goal)) {
        double *record = records + done.count * size;
        if (!do_cell(w, done.first + done.count, record, report)) break;
        done.count++;
        computed += record[RECORD_STATUS] != DRIFT_OVERLAP;
        elapsed = stop_clock() - start;
        if (w->journal.saved) break;
    }
    report->returned = (span){done.first + done.count, w->cells.count - done.count};
    if (!done.count) return;
    start = stop_clock();
    write_cells(w, done, records, report);
    if (w->file && w->journal.saved && w->journal.cell < done.first + done.count && !w->stopping)
        journal_remove(w->plan->output, w->journal.cell);
    /* The lesser of two writes, so that one slow write does not lengthen the batches. */
    *write_time = fmin(stop_clock() - start, 2 * *write_time + 1e-3);
    double fit = computed ? goal * (double)computed / elapsed : INFINITY;
    report->wanted = (size_t)fmax(1, fmin(fmin(fit, 16 * (double)report->wanted), (double)capacity));
    report->fewest = 1 + (size_t)fmin(fit / 16, (double)report->wanted / 16);
}

void worker_run(worker *w) {
    size_t size = layout_record_size(&w->plan->map), capacity = 1 + BATCH_BYTES / (size * sizeof(double));
    double *records = post_need(malloc(capacity * size * sizeof *records)), write_time = 0;
    bool working = !w->master || post_ranks() < DEDICATED_FROM;
    w->watch = (watch){should_stop, w};
    for (ask report = {.wanted = 1, .fewest = 1};;) {
        w->order = -1;
        if (working) post_send(0, TAG_ASK, &report, sizeof report, NULL, 0);
        worker_await(w);
        if (w->dismissed) break;
        report = (ask){.wanted = report.wanted, .fewest = report.fewest};
        bool cells = w->order == TAG_CELLS;
        w->order = -1;
        if (cells)
            do_cells(w, records, capacity, &write_time, &report);
        else
            rounds_help(w, NULL);
    }
    drift_solver_free(w->guest);
    free(records);
    free(w->round.requests);
    free(w->round.places);
    free(w->journal.entries);
}
