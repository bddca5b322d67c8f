#include "job/points.h"

#include "base/limits.h"

#include <string.h>

#define MAX_POINTS 1e8

static const double zero = 0;

static drift_code count_points(point_grid *grid, const char *const names[3], drift_error *error) {
    char shape[80] = "";
    double product = 1;
    size_t longest = 1;
    for (int k = 0; k < 3 && names[k]; k++) {
        size_t count = grid->lists[k].count, length = strlen(shape);
        format_text(shape + length, sizeof shape - length, "%s%zu", k ? " by " : "", count);
        product *= (double)count;
        if (grid->paired && count > 1 && longest > 1 && count != longest)
            return BAD_INPUT(error,
                             "paired lists must be equally long, but %s has %zu values and another %zu",
                             names[k], count, longest);
        if (count > longest) longest = count;
    }
    if (!grid->paired && product > MAX_POINTS)
        return BAD_INPUT(error, "a grid of %s is beyond the limit of %g points", shape, MAX_POINTS);
    grid->count = grid->paired ? longest : (size_t)product;
    return DRIFT_OK;
}

drift_code points_read_lists(const settings *s, const char *const names[3], point_grid *grid,
                             drift_error *error) {
    grid->paired = settings_number(s, "paired") != 0;
    for (int k = 0; k < 3; k++) {
        number_list given = names[k] ? settings_list(s, names[k]) : (number_list){0};
        grid->lists[k] = given.count ? given : (number_list){(double *)&zero, 1};
        TRY(check_coordinates(names[k], given.values, given.count, error));
    }
    return count_points(grid, names, error);
}

drift_code points_read(const settings *s, const char *name, int dimensions, point_grid *grid,
                       drift_error *error) {
    const char *const names[] = {"x", "y", dimensions == 3 ? "z" : NULL},
                      *form = dimensions == 3 ? "X,Y,Z" : "X,Y";
    number_list at = settings_list(s, "at");
    int lists = settings_given(s, "x") + settings_given(s, "y");
    if (at.count ? lists || settings_given(s, "z") : lists < 2)
        return BAD_INPUT(error, "%s needs either --at %s or a grid, --x LIST --y LIST%s", name, form,
                         dimensions == 3 ? " --z LIST" : "");
    TRY(points_read_lists(s, names, grid, error));
    if (at.count && grid->paired) return BAD_INPUT(error, "paired is for lists, and not for --at");
    if (at.count && at.count != (size_t)dimensions) {
        error_set(
            error, DRIFT_ERROR_INPUT, "a point is %s numbers, %s, with decimal points and no decimal comma%s",
            dimensions == 3 ? "three" : "two", form, at.count == 3 ? "; for X,Y,Z give --dimensions 3" : "");
        return settings_blame(s, "at", error);
    }
    for (size_t k = 0; k < at.count && k < COUNT(names); k++) {
        grid->lists[k].values = at.values + k;
        TRY(check_coordinate(names[k], at.values[k], error));
    }
    return DRIFT_OK;
}

double points_coordinate(const point_grid *grid, size_t i, int axis) {
    for (int k = 0; k < axis && !grid->paired; k++) i /= grid->lists[k].count;
    return grid->lists[axis].values[i % grid->lists[axis].count];
}

drift_code points_check_distances(const settings *s, drift_error *error) {
    number_list distances = settings_list(s, "distance");
    if (!distances.count) return BAD_INPUT(error, "displacement needs --distance, as in --distance 10");
    for (size_t k = 0; k < distances.count; k++)
        if (!isinf(distances.values[k])) TRY(check_coordinate("distance", distances.values[k], error));
    return DRIFT_OK;
}
