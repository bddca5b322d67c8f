/* Who follows the paths that a measurement asks for. */
#ifndef DRIFT_JOB_RUNNER_H
#define DRIFT_JOB_RUNNER_H

#include "streamline/path/request.h"

typedef struct flow flow;

/* Follows a batch of paths as the measurement's own `follow` would: on this rank, on others, or from a
 * journal. */
typedef struct {
    drift_code (*run)(void *data, flow *f, drift_engine engine, const path_request *requests, size_t count,
                      void *results, drift_error *error);
    void *data;
} runner;

#endif
