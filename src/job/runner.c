#include "job/runner.h"

#include "base/parallel.h"
#include "numerics/mp.h"

#include <stdatomic.h>
#include <stdlib.h>

/* Nothing is saved between blocks here, so the task gets several at once, but fewer if a thread would then
 * have under PIECES_PER_THREAD pieces: at the end some thread is idle for about half a piece. */
#define BLOCKS_AT_ONCE 4
#define PIECES_PER_THREAD 16

request_batch batch_part(const request_batch *whole, size_t first, size_t count) {
    request_batch part = *whole;
    part.requests = (const char *)whole->requests + first * whole->request_size;
    part.results = (char *)whole->results + first * whole->result_size;
    part.count = whole->count - first < count ? whole->count - first : count;
    return part;
}

void job_leave_thread(void) {
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

typedef struct {
    const measure_job *job;
    const request_batch *batch;
    void **views; /* of the flow, for each thread; or NULL if there is one thread */
    atomic_size_t done;
    job_progress *progress; /* which is told of those, unless it is NULL */
} batch_work;

static drift_code work_on_piece(void *data, const work_piece *piece, drift_error *error) {
    batch_work *b = data;
    measure_job own = *b->job;
    if (b->views) {
        own = (measure_job){b->views[piece->thread], b->job->settings, .watch = piece->watch};
        if (b->job->family->attach) b->job->family->attach(own.flow, piece->watch, false);
    }
    request_batch part = batch_part(b->batch, piece->first, piece->end - piece->first);
    drift_code code = part.task(&own, part.requests, part.count, part.results, error);
    if (b->views) job_leave_thread();
    if (!code) atomic_fetch_add(&b->done, part.count);
    return code;
}

static void count_done(batch_work *b) {
    if (b->progress) b->progress->requests.paths_done += atomic_exchange(&b->done, 0);
}

static bool count_and_ask(void *data) {
    batch_work *b = data;
    count_done(b);
    return watch_stop(b->job->watch);
}

static bool make_views(batch_work *b, size_t threads) {
    if (!(b->views = (void **)calloc(threads, sizeof *b->views))) return false;
    for (size_t k = 0; k < threads; k++)
        if (!(b->views[k] = b->job->family->view(b->job->flow, (int)k))) return false;
    return true;
}

static drift_code work_on_batch(const measure_job *job, const request_batch *batch, job_progress *progress,
                                drift_error *error) {
    size_t blocks = (batch->count + batch->block - 1) / batch->block, at_once = BLOCKS_AT_ONCE;
    size_t threads = job->family && job->family->view ? (size_t)watch_threads(job->watch) : 1;
    if (threads > blocks) threads = blocks;
    while (threads > 1 && at_once > 1 && blocks < at_once * threads * PIECES_PER_THREAD) at_once /= 2;
    batch_work b = {job, batch, .progress = progress};
    watch counting = {count_and_ask, .data = &b};
    drift_code code = DRIFT_OK;
    if (threads > 1) {
        counting = (watch){count_and_ask, &b, job->watch->threads, job->watch->checkpoints};
        if (!make_views(&b, threads)) code = NO_MEMORY(error);
    }
    if (!code) code = parallel_for(&counting, batch->count, at_once * batch->block, work_on_piece, &b, error);
    count_done(&b);
    free((void *)b.views);
    return code;
}

drift_code job_work(const measure_job *job, const request_batch *batch, drift_error *error) {
    return work_on_batch(job, batch, NULL, error);
}

drift_code job_run(const measure_job *job, const request_batch *batch, drift_error *error) {
    if (job->runner) return job->runner->run(job->runner->data, job, batch, error);
    if (job->progress) job->progress->requests.paths_asked += batch->count;
    return work_on_batch(job, batch, job->progress, error);
}

drift_code job_count(const measure_job *job, const char *unit, size_t done, size_t total,
                     drift_error *error) {
    if (job->progress) *job->progress = (job_progress){job->progress->requests, unit, done, total};
    return watch_stop(job->watch) ? STOPPED(error) : DRIFT_OK;
}
