/* The default engine: CVODE's Adams method on the MPFR field. */
#ifndef DRIFT_PATH_ADAMS_H
#define DRIFT_PATH_ADAMS_H

#include "flow/flow.h"
#include "path/request.h"
#include "path/track.h"

/* As paths_run, for a prepared flow and paths of one integrand whose drift may be finite. START_HEIGHT needs
 * its body set. */
drift_code adams_run(flow *f, const path_request *requests, size_t count, path_result *results,
                     track *recording, drift_error *error);

#endif
