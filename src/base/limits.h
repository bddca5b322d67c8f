/* The sizes of input that the program takes. Each check names the value that it refuses. */
#ifndef DRIFT_BASE_LIMITS_H
#define DRIFT_BASE_LIMITS_H

#include "base/base.h"

#define LARGEST_LENGTH 1e12 /* of a body's place or radius */
#define SMALLEST_RADIUS 1e-12
#define LARGEST_COORDINATE 1e30 /* of a particle's place, or of a time */

drift_code check_length(const char *name, double value, drift_error *error);
drift_code check_coordinate(const char *name, double value, drift_error *error);
drift_code check_coordinates(const char *name, const double *values, size_t count, drift_error *error);
drift_code check_cylinder(drift_cylinder cylinder, drift_error *error);

#endif
