/* What is behind the public handle. */
#ifndef DRIFT_API_SOLVER_H
#define DRIFT_API_SOLVER_H

#include "area/area.h"

#define LARGEST_HEIGHT 1e30

struct drift_solver {
    flow flow;
    drift_options options;
    area_outcome outcome;
};

drift_code solver_check_coordinate(const char *name, double value, drift_error *error);

#endif
