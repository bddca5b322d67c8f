/* Particle paths: a batch of requests in, their drifts out. */
#ifndef DRIFT_PATH_PATH_H
#define DRIFT_PATH_PATH_H

#include "flow/flow.h"
#include "path/request.h"
#include "path/track.h"

/* A path that fails is a result, not an error. With a track, which records the path, count must be 1. */
drift_code paths_run(flow *f, drift_engine engine, const path_request *requests, size_t count,
                     path_result *results, track *recording, drift_error *error);

#endif
