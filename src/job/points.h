/* The points that a measurement is asked about: one --at, or the grid of --x and --y, in which x runs
 * fastest. */
#ifndef DRIFT_JOB_POINTS_H
#define DRIFT_JOB_POINTS_H

#include "input/settings.h"

typedef struct {
    number_list x, y;
    size_t count;
} point_grid;

/* `name` is the measurement's. */
drift_code points_read(const settings *s, const char *name, point_grid *grid, drift_error *error);

static inline cplx points_at(const point_grid *grid, size_t i) {
    return CMPLX(grid->x.values[i % grid->x.count], grid->y.values[i / grid->x.count]);
}

#endif
