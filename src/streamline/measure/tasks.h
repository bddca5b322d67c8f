/* Asking the job's runner for paths. */
#ifndef DRIFT_STREAMLINE_MEASURE_TASKS_H
#define DRIFT_STREAMLINE_MEASURE_TASKS_H

#include "job/runner.h"
#include "streamline/flow/flow.h"
#include "streamline/path/request.h"

/* The task that gives a path_result for each path_request. */
task_function follow_paths;
/* A batch of that task. The requests must all name one engine. */
drift_code ask_for_paths(const measure_job *job, const path_request *requests, size_t count,
                         path_result *results, drift_error *error);
/* The `block` of a batch of paths. */
size_t block_of_paths(const flow *f, drift_engine engine);
/* The same for path_requests that are like this one. */
size_t block_of_requests(const flow *f, const path_request *first);

#endif
