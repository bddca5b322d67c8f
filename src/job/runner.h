/* Who does the work that a measurement asks for.
 *
 * A measurement asks for batches of independent pieces of work, such as particle paths. Each piece is a
 * request, and has a result. Both are plain bytes that only the measurement understands, so a runner may work
 * on them in this process, send them to other ranks, or find them in the journal of a stopped job. For that,
 *
 *   - a result must depend on the flow, the settings and its own request alone;
 *   - neither may hold a pointer, and a request should have no padding, since it is compared as bytes. */
#ifndef DRIFT_JOB_RUNNER_H
#define DRIFT_JOB_RUNNER_H

#include "job/kind.h"

typedef struct measure_job measure_job;

/* Works out the results of `count` requests. It may be called on any rank, with a flow on which nothing else
 * has been done. A piece of work that fails, such as a lost path, is a result and not an error. */
typedef drift_code task_function(const measure_job *job, const void *requests, size_t count, void *results,
                                 drift_error *error);

typedef struct {
    task_function *task; /* one of the measurement's `tasks` */
    size_t request_size, result_size;
    /* The most requests that a sweep gives the task at once, and so the work that a stop can cost. It should
     * be large enough to fill the vector lanes several times. */
    size_t block;
    const void *requests;
    void *results;
    size_t count;
} request_batch;

typedef struct {
    drift_code (*run)(void *data, const measure_job *job, const request_batch *batch, drift_error *error);
    void *data;
} runner;

/* How far a measurement has got. */
typedef struct {
    drift_progress requests; /* which users know as paths */
    const char *unit;        /* of what the measurement counts itself, such as "points"; or NULL */
    size_t done, total;
} job_progress;

/* One flow to be measured. */
struct measure_job {
    void *flow;               /* of the measurement's family */
    const settings *settings; /* in which the engine is not `auto` */
    /* The rest may be NULL. */
    const runner *runner; /* without one, the work is done here */
    const watch *watch;
    job_progress *progress;
    notes *remarks;              /* says why a result is not done */
    const solver_family *family; /* whose views let tasks run on the watch's threads */
};

/* Fills in the batch's results. */
drift_code job_run(const measure_job *job, const request_batch *batch, drift_error *error);
/* The same in this process, on the watch's threads. It is for runners, and counts no progress. */
drift_code job_work(const measure_job *job, const request_batch *batch, drift_error *error);
/* Frees what libraries keep for this thread, which would be lost with it. */
void job_leave_thread(void);
/* For a measurement that knows how much it has to do. It also asks the watch. */
drift_code job_count(const measure_job *job, const char *unit, size_t done, size_t total, drift_error *error);
/* The requests from `first` on, and no more than `count` of them. */
request_batch batch_part(const request_batch *whole, size_t first, size_t count);

static inline drift_engine job_engine(const measure_job *job) {
    return (drift_engine)settings_number(job->settings, "engine");
}

static inline double job_tolerance(const measure_job *job) {
    return settings_number(job->settings, "tolerance");
}

#endif
