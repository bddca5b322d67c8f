/* The second method: CVODE's Adams method, on the same fields, one particle at a time. */
#ifndef DRIFT_TRACER_PATH_CVODE_ENGINE_H
#define DRIFT_TRACER_PATH_CVODE_ENGINE_H

#include "tracer/path/request.h"

path_engine follow_by_cvode;

#endif
