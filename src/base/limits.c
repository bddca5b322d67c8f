#include "base/limits.h"

drift_code check_length(const char *name, double value, drift_error *error) {
    if (!isfinite(value))
        return BAD_INPUT(error, "%s = %s is not a finite number", name, number_show(value).text);
    if (fabs(value) > LARGEST_LENGTH)
        return BAD_INPUT(error, "%s = %s is beyond the limit of %g", name, number_show(value).text,
                         LARGEST_LENGTH);
    return DRIFT_OK;
}

drift_code check_coordinate(const char *name, double value, drift_error *error) {
    if (fabs(value) <= LARGEST_COORDINATE) return DRIFT_OK;
    return BAD_INPUT(error, "%s = %s is not a finite number of size at most %g", name,
                     number_show(value).text, LARGEST_COORDINATE);
}

drift_code check_coordinates(const char *name, const double *values, size_t count, drift_error *error) {
    for (size_t i = 0; i < count; i++) TRY(check_coordinate(name, values[i], error));
    return DRIFT_OK;
}

drift_code check_cylinder(drift_cylinder cylinder, drift_error *error) {
    TRY(check_length("x", cylinder.x, error));
    TRY(check_length("y", cylinder.y, error));
    TRY(check_length("radius", cylinder.radius, error));
    if (cylinder.radius < SMALLEST_RADIUS)
        return BAD_INPUT(error, "radius = %s must be positive, and at least %g",
                         number_show(cylinder.radius).text, SMALLEST_RADIUS);
    return DRIFT_OK;
}
