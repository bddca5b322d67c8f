/* The default engine: CVODE's Adams method on the MPFR field. */
#ifndef DRIFT_PATH_ADAMS_H
#define DRIFT_PATH_ADAMS_H

#include "flow/flow.h"
#include "path/request.h"
#include "path/track.h"

/* As fast_run, which fast.h describes. */
drift_code adams_run(flow *f, const path_request *requests, size_t count, bool alone, path_result *results,
                     track *recording, drift_error *error);

#endif
