#include "job/runner.h"

/* Nothing is saved between blocks here, so the task gets several at once. */
#define BLOCKS_AT_ONCE 4

request_batch batch_part(const request_batch *whole, size_t first, size_t count) {
    request_batch part = *whole;
    part.requests = (const char *)whole->requests + first * whole->request_size;
    part.results = (char *)whole->results + first * whole->result_size;
    part.count = whole->count - first < count ? whole->count - first : count;
    return part;
}

drift_code job_run(const measure_job *job, const request_batch *batch, drift_error *error) {
    if (job->runner) return job->runner->run(job->runner->data, job, batch, error);
    if (job->progress) job->progress->requests.paths_asked += batch->count;
    for (size_t first = 0; first < batch->count; first += BLOCKS_AT_ONCE * batch->block) {
        if (watch_stop(job->watch)) return STOPPED(error);
        request_batch part = batch_part(batch, first, BLOCKS_AT_ONCE * batch->block);
        TRY(batch->task(job, part.requests, part.count, part.results, error));
        if (job->progress) job->progress->requests.paths_done += part.count;
    }
    return DRIFT_OK;
}

drift_code job_count(const measure_job *job, const char *unit, size_t done, size_t total,
                     drift_error *error) {
    if (job->progress) *job->progress = (job_progress){job->progress->requests, unit, done, total};
    return watch_stop(job->watch) ? STOPPED(error) : DRIFT_OK;
}
