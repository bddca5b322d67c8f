/* One particle's path in the laboratory, which users hold as a drift_path. */
#ifndef DRIFT_STREAMLINE_MEASURE_TRACE_H
#define DRIFT_STREAMLINE_MEASURE_TRACE_H

#include "job/runner.h"
#include "streamline/path/request.h"

/* From a start that has been checked. The caller frees *result, also after a failure. */
drift_code trace_follow(const measure_job *job, path_start start, double value, drift_path **result,
                        drift_error *error);

#endif
