/* The default engine: CVODE's Adams method on the MPFR field. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_ENGINE_H
#define DRIFT_STREAMLINE_PATH_CVODE_ENGINE_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/request.h"

/* As simd_run, which fast.h describes. */
drift_code cvode_run(flow *f, const path_request *requests, size_t count, bool alone, path_result *results,
                     trajectory *recording, drift_error *error);

#endif
