#include "sweep/sweep.h"

#include "sweep/admit.h"
#include "sweep/readback.h"
#include "sweep/stop.h"
#include "sweep/worker.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/vfs.h>
#endif

#define READ_BACK_SECONDS 5
#define NFS_MAGIC 0x6969

static bool is_on_nfs(const char *path) {
#ifdef __linux__
    struct statfs about;
    return !statfs(path, &about) && about.f_type == NFS_MAGIC;
#else
    return !path;
#endif
}

void sweep_settle_engine(problem *p) {
    settings *s = p->settings;
    const char *resumed = settings_number(s, "overwrite") != 0 ? NULL : settings_text(s, "output");
    int engine = (int)p->input.default_engine;
    store *file = NULL;
    if (!this_rank() && resumed && !store_open(resumed, STORE_READ, NULL, &file, NULL)) {
        const char *recorded = layout_setting(store_layout(file), "engine");
        engine = recorded && !strcmp(recorded, "fast") ? DRIFT_ENGINE_FAST : DRIFT_ENGINE_CVODE;
    }
    store_close(file, NULL);
    ranks_broadcast(&engine, sizeof engine);
    settings_settle_engine(s, (drift_engine)engine);
}

static drift_code check_same_plan(uint64_t own, drift_error *error) {
    uint64_t first = own;
    ranks_broadcast(&first, sizeof first);
    return ranks_agree(first == own
                           ? DRIFT_OK
                           : BAD_INPUT(error, "rank %d has read other settings than rank 0", this_rank()),
                       error);
}

static drift_code open_together(const admission *a, const store_guard *guard, store **file,
                                drift_error *error) {
    /* An open that failed on some ranks only would hang the others. */
    TRY(ranks_agree(admit_check_same_file(a, error), error));
    return ranks_agree(store_open(a->path, STORE_WRITE_TOGETHER, guard, file, error), error);
}

/* On return *file is NULL on the ranks that do not write. */
static drift_code open_output(sweep_writer writer, const admission *a, const store_guard *guard, store **file,
                              drift_error *error) {
    bool automatic = writer == WRITER_AUTO, on_nfs = ranks_any(automatic && is_on_nfs(a->path));
    if (writer != WRITER_ONE && !on_nfs) {
        drift_code code = open_together(a, guard, file, error);
        if (!code || !automatic || ranks_any(*file)) return code;
    }
    if (automatic && this_rank() == 0)
        fprintf(stderr, "drift: %s, so one rank does all the writing\n",
                on_nfs ? "the output is on NFS" : error->message);
    return ranks_agree(this_rank() ? DRIFT_OK : store_open(a->path, STORE_WRITE, guard, file, error), error);
}

static drift_code compute(worker *w, sweep_summary *summary, drift_error *error) {
    const sweep_plan *plan = w->plan;
    size_t *partial = NULL;
    if (this_rank() == 0) w->partial_count = journal_list(plan->output, &partial);
    ranks_broadcast(&w->partial_count, sizeof w->partial_count);
    if (!partial) partial = need_memory(calloc(w->partial_count + 1, sizeof *partial));
    ranks_broadcast(partial, w->partial_count * sizeof *partial);
    w->partial = partial;

    worker_run(w);
    messages_drain();
    free(partial);
    drift_code code = DRIFT_OK;
    master *m = w->master;
    if (m) {
        *summary = m->summary;
        *error = m->end;
        code = m->end.code == DRIFT_ERROR_STOPPED && !summary->counts[DRIFT_PENDING] ? DRIFT_OK : m->end.code;
        drift_code held = store_guard_check(&w->round.journal.guard, error);
        if (!held) journal_remove_all(plan->output, !code);
        code = held ? held : code;
    }
    ranks_broadcast(summary, sizeof *summary);
    return ranks_agree(code, error);
}

/* Closing is collective, and rank 0 rewrites the superblock. If that write fails, HDF5 leaves the ranks in
 * different barriers for ever. All cells are on the disk by now, so after a fault the file is simply left. */
static drift_code close_output(store *file, drift_code code, drift_error *error) {
    if (code && code != DRIFT_ERROR_STOPPED) return code;
    drift_error closing = {0};
    stop_watchdog(true);
    drift_code closed = ranks_agree(store_close(file, &closing), &closing);
    stop_watchdog(false);
    if (!closed) return code;
    *error = closing;
    return closed;
}

static bool is_past(void *time) {
    return stop_clock() > *(double *)time;
}

static bool out_of_time(void *deadline) {
    return stop_signalled() || is_past(deadline);
}

/* A run that was told to stop reads back what it can in a short time. */
static drift_code read_back(const char *named, const worker *w, drift_code code, drift_error *error) {
    if (code && code != DRIFT_ERROR_STOPPED) return code;
    const master *m = w->master;
    double end = stop_clock() + READ_BACK_SECONDS;
    drift_error reading = {0};
    drift_code read = !m ? DRIFT_OK
                         : readback_verify(named, &w->round.journal.guard, m->written, m->written_count,
                                           m->summary.counts[DRIFT_PENDING],
                                           code ? &(watch){is_past, .data = &end} : NULL, &reading);
    if (!ranks_agree(read, &reading)) return code;
    *error = reading;
    return reading.code;
}

/* Collective: all that follows admission. */
static drift_code work(const sweep_plan *asked, const admission *a, const unsigned char *statuses,
                       double deadline, sweep_summary *summary, drift_error *error) {
    sweep_plan plan = *asked;
    plan.output = a->path;
    grid_set_nodes(&plan.grid, a->nodes);
    permit leave = {.ticket = &a->ticket};
    store_guard guard = {permit_check, &leave};
    worker w = {
        .plan = &plan,
        .permit = &leave,
        .deadline = deadline,
        .round.journal = {.output = a->path, .guard = guard, .fingerprint = sweep_plan_fingerprint(asked)}};
    TRY(open_output(plan.writer, a, &guard, &w.file, error));
    master m;
    if (this_rank() == 0) master_init(w.master = &m, statuses, layout_cells(&plan.grid.map), summary, w.file);
    drift_code code = close_output(w.file, compute(&w, summary, error), error);
    code = read_back(asked->output, &w, code, error);
    if (w.master) master_clear(w.master);
    return code;
}

drift_code sweep_run(sweep_plan *plan, sweep_summary *summary, drift_error *error) {
    /* The margin is for the last writes, and for MPI to start and end: half a second and 2% of the time, but
     * no more than a minute, or than half of it. */
    double margin = fmin(fmin(60, 0.5 + plan->seconds / 50), plan->seconds / 2);
    double deadline = plan->seconds - margin;
    admission a = {0};
    claim held = {0};
    unsigned char *statuses = NULL;
    TRY(check_same_plan(sweep_plan_fingerprint(plan) + plan->writer, error));
    drift_code code = this_rank() ? DRIFT_OK : cell_check_all(&plan->grid, error);
    if (!this_rank() && !code)
        code = admit(plan, &(watch){out_of_time, .data = &deadline}, &a, &statuses, &held, error);
    code = ranks_agree(code, error);
    ranks_broadcast(&a, sizeof a);
    *summary = a.summary;
    if (!code && summary->counts[DRIFT_PENDING]) code = work(plan, &a, statuses, deadline, summary, error);
    if (code == DRIFT_ERROR_FAILED || code == DRIFT_ERROR_MEMORY) ranks_abandon();
    claim_release(&held);
    free(statuses);
    return code;
}
