/* The points that a command is asked about: one --at, or the grid of --x and --y, in which x runs fastest. */
#ifndef DRIFT_CLI_POINTS_H
#define DRIFT_CLI_POINTS_H

#include "cli/call.h"

typedef struct {
    number_list x, y;
    size_t count;
} point_grid;

/* A single point must be in the fluid. `name` is the command's. */
drift_code points_read(const invocation *call, const char *name, point_grid *grid, drift_error *error);

static inline cplx points_at(const point_grid *grid, size_t i) {
    return CMPLX(grid->x.values[i % grid->x.count], grid->y.values[i / grid->x.count]);
}

#endif
