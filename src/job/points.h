/* The points that a measurement is asked about: one --at, or the grid of a list for each coordinate, in which
 * the first runs fastest. With the key `paired` the lists make no grid, but hold the points' coordinates. */
#ifndef DRIFT_JOB_POINTS_H
#define DRIFT_JOB_POINTS_H

#include "input/settings.h"

typedef struct {
    number_list lists[3];
    bool paired;
    size_t count;
} point_grid;

/* From --at, or from --x, --y and in space --z. `name` is the measurement's. */
drift_code points_read(const settings *s, const char *name, int dimensions, point_grid *grid,
                       drift_error *error);
/* From the lists of these keys. One that is NULL, or is not given, is the single value 0. */
drift_code points_read_lists(const settings *s, const char *const names[3], point_grid *grid,
                             drift_error *error);
double points_coordinate(const point_grid *grid, size_t i, int axis);

static inline cplx points_at(const point_grid *grid, size_t i) {
    return CMPLX(points_coordinate(grid, i, 0), points_coordinate(grid, i, 1));
}

/* Of the key `distance`, for the points' displacements. */
drift_code points_check_distances(const settings *s, drift_error *error);

#endif
