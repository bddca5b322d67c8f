#include "sweep/sweep.h"

#include "sweep/admit.h"
#include "sweep/stop.h"
#include "sweep/worker.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/vfs.h>
#endif

static bool is_on_nfs(const char *path) {
#ifdef __linux__
    struct statfs about;
    return !statfs(path, &about) && about.f_type == 0x6969;
#else
    return !path;
#endif
}

static uint64_t fingerprint(const sweep_plan *plan) {
    const layout *map = &plan->map;
    uint64_t hash = journal_hash(map->polar + 1U, DRIFT_VERSION, sizeof DRIFT_VERSION);
    for (int axis = 0; axis < 2; axis++)
        hash = journal_hash(hash + map->size[axis], map->axes[axis], map->size[axis] * sizeof(double));
    for (size_t k = 0; k < map->setting_count; k++)
        hash = journal_hash(hash, map->settings[k].value, strlen(map->settings[k].value));
    return journal_hash(hash, map->cylinders, map->cylinder_count * sizeof *map->cylinders);
}

static drift_code check_same_plan(uint64_t own, drift_error *error) {
    uint64_t first = own;
    post_share(&first, sizeof first);
    return sweep_agree(first == own
                           ? DRIFT_OK
                           : BAD_INPUT(error, "rank %d has read other settings than rank 0", post_rank()),
                       error);
}

static drift_code open_together(const char *path, store **file, drift_error *error) {
    drift_code code = DRIFT_OK; /* an open that failed on some ranks only would hang the others */
    if (access(path, R_OK | W_OK))
        code = FAIL(error, DRIFT_ERROR_FAILED, "rank %d cannot write %s: %s", post_rank(), path,
                    strerror(errno));
    TRY(sweep_agree(code, error));
    return sweep_agree(store_open(path, STORE_WRITE_TOGETHER, file, error), error);
}

/* On return *file is NULL on the ranks that do not write. */
static drift_code open_output(const sweep_plan *plan, store **file, drift_error *error) {
    bool automatic = plan->writer == WRITER_AUTO, on_nfs = post_any(automatic && is_on_nfs(plan->output));
    if (plan->writer != WRITER_ONE && !on_nfs) {
        drift_code code = open_together(plan->output, file, error);
        if (!code || !automatic || post_any(*file)) return code;
    }
    if (automatic && post_rank() == 0)
        fprintf(stderr, "drift: %s, so one rank does all the writing\n",
                on_nfs ? "the output is on NFS" : error->message);
    return sweep_agree(post_rank() ? DRIFT_OK : store_open(plan->output, STORE_WRITE, file, error), error);
}

static drift_code compute(worker *w, const unsigned char *statuses, sweep_summary *summary,
                          drift_error *error) {
    const sweep_plan *plan = w->plan;
    size_t *partial = NULL;
    if (post_rank() == 0) w->partial_count = journal_list(plan->output, &partial);
    post_share(&w->partial_count, sizeof w->partial_count);
    if (!partial) partial = post_need(calloc(w->partial_count + 1, sizeof *partial));
    post_share(partial, w->partial_count * sizeof *partial);
    w->partial = partial;

    master m = {0};
    if (post_rank() == 0) master_init(w->master = &m, statuses, layout_cells(&plan->map), summary, w->file);
    worker_run(w);
    post_drain();
    free(partial);
    drift_code code = DRIFT_OK;
    if (w->master) {
        master_show_progress(&m, true);
        *summary = m.summary;
        *error = m.end;
        code = m.end.code == DRIFT_ERROR_STOPPED && !summary->counts[DRIFT_PENDING] ? DRIFT_OK : m.end.code;
        journal_remove_all(plan->output, !code);
        master_clear(&m);
        w->master = NULL;
    }
    post_share(summary, sizeof *summary);
    return sweep_agree(code, error);
}

/* Closing is collective, and rank 0 rewrites the superblock. If that write fails, HDF5 leaves the ranks in
 * different barriers for ever. All cells are on the disk by now, so after a fault the file is simply left. */
static drift_code close_output(store *file, drift_code code, drift_error *error) {
    if (code && code != DRIFT_ERROR_STOPPED) return code;
    drift_error closing = {0};
    stop_watchdog(true);
    drift_code closed = sweep_agree(store_close(file, &closing), &closing);
    stop_watchdog(false);
    if (!closed) return code;
    *error = closing;
    return closed;
}

static bool out_of_time(void *deadline) {
    return stop_signalled() || stop_clock() > *(double *)deadline;
}

drift_code sweep_run(sweep_plan *plan, sweep_summary *summary, drift_error *error) {
    /* The margin is for the last writes, and for MPI to start and end. */
    double margin = fmin(fmin(60, 0.5 + plan->seconds / 50), plan->seconds / 2);
    sweep_plan own = *plan;
    worker w = {.plan = &own, .deadline = plan->seconds - margin, .journal.fingerprint = fingerprint(plan)};
    admission a = {0};
    lock held = {0};
    unsigned char *statuses = NULL;
    TRY(check_same_plan(w.journal.fingerprint, error));
    drift_code code = post_rank() ? DRIFT_OK : cell_check_all(plan, error);
    if (!post_rank() && !code)
        code = admit(plan, &(watch){out_of_time, &w.deadline}, &a, &statuses, &held, error);
    code = sweep_agree(code, error);
    post_share(&a, sizeof a);
    *summary = a.summary;
    own.output = w.journal.output = a.path;
    own.map.nodes = a.nodes;
    if (!code && summary->counts[DRIFT_PENDING]) {
        code = open_output(&own, &w.file, error);
        if (!code) code = compute(&w, statuses, summary, error);
        code = close_output(w.file, code, error);
    }
    if (code == DRIFT_ERROR_FAILED) post_abandon();
    lock_release(&held);
    free(statuses);
    return code;
}
