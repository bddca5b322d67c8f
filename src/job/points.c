#include "job/points.h"

#include "base/limits.h"

#define MAX_POINTS 1e8

drift_code points_read(const settings *s, const char *name, point_grid *grid, drift_error *error) {
    number_list at = settings_list(s, "at"), x = settings_list(s, "x"), y = settings_list(s, "y");
    if (at.count ? x.count || y.count : !x.count || !y.count)
        return BAD_INPUT(error, "%s needs either --at X,Y or a grid, --x LIST --y LIST", name);
    if (at.count && at.count != 2) {
        error_set(error, DRIFT_ERROR_INPUT,
                  "a point is two numbers, X,Y, with decimal points and no decimal comma");
        return settings_blame(s, "at", error);
    }
    if (at.count) {
        *grid = (point_grid){{at.values, 1}, {at.values + 1, 1}, 1};
        return DRIFT_OK;
    }
    if ((double)x.count * (double)y.count > MAX_POINTS)
        return BAD_INPUT(error, "a grid of %zu by %zu is beyond the limit of %g points", x.count, y.count,
                         MAX_POINTS);
    TRY(check_coordinates("x", x.values, x.count, error));
    TRY(check_coordinates("y", y.values, y.count, error));
    *grid = (point_grid){x, y, x.count * y.count};
    return DRIFT_OK;
}
