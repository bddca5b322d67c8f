/* The user's points, in the flow's own coordinates. */
#ifndef DRIFT_TRACER_MEASURE_POINTS_H
#define DRIFT_TRACER_MEASURE_POINTS_H

#include "job/points.h"
#include "tracer/flow/flow.h"

static inline vector3 user_point(const point_grid *grid, size_t i) {
    return (vector3){points_coordinate(grid, i, 0), points_coordinate(grid, i, 1),
                     points_coordinate(grid, i, 2)};
}

/* Refuses a user's point that is within a body. */
drift_code space_check_point(const space_flow *f, vector3 point, drift_error *error);
/* As points_read. The point of --at must be in the fluid. */
drift_code space_points_read(const settings *s, const space_flow *f, const char *name, point_grid *grid,
                             drift_error *error);

#endif
