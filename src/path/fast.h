/* The fast engine: the vector kernel on the field in doubles. */
#ifndef DRIFT_PATH_FAST_H
#define DRIFT_PATH_FAST_H

#include "flow/flow.h"
#include "path/request.h"
#include "path/track.h"

/* As paths_run, for a prepared flow and paths whose drift may be finite. START_HEIGHT needs its body set. */
drift_code fast_run(flow *f, const path_request *requests, size_t count, path_result *results,
                    track *recording, drift_error *error);

#endif
