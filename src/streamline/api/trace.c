/* The public functions for paths. */
#include "base/limits.h"
#include "streamline/api/solver.h"
#include "streamline/measure/drifts.h"

#include <stdlib.h>

struct drift_path {
    drift_node node;
    trajectory trajectory;
};

static drift_path *trace(drift_solver *solver, path_start start, double value, drift_error *error) {
    solver_call call;
    if (streamline_call(&call, solver, error)) return NULL;
    drift_path *path = calloc(1, sizeof *path);
    drift_code code =
        path ? drift_with_trajectory(&call.job, start, value, &path->node, &path->trajectory, error)
             : NO_MEMORY(error);
    if (code) {
        drift_path_free(path);
        return NULL;
    }
    trajectory_finish(&path->trajectory);
    if (path->node.status == DRIFT_FAILED || path->trajectory.count < 2) path->trajectory.count = 0;
    return path;
}

drift_code drift_check_start(const drift_solver *solver, double y0, drift_error *error) {
    TRY(check_coordinate("y0", y0, error));
    int wall, inside = flow_locate(solver_flow(solver), 0, y0, &wall);
    if (inside < 0) return DRIFT_OK;
    if (solver_flow(solver)->methods->draw_wall)
        return BAD_INPUT(error, "y0 = %s starts inside body %d", number_show(y0).text, inside + 1);
    drift_cylinder c = solver_flow(solver)->shape.cylinders[inside];
    return BAD_INPUT(error, "y0 = %s starts inside the cylinder at (%g, %g)", number_show(y0).text, c.x + 0.0,
                     c.y + 0.0);
}

drift_path *drift_trace(drift_solver *solver, double y0, drift_error *error) {
    return drift_check_start(solver, y0, error) ? NULL : trace(solver, START_Y0, y0, error);
}

drift_path *drift_trace_from(drift_solver *solver, double y_inf, drift_error *error) {
    return check_coordinate("y_inf", y_inf, error) ? NULL : trace(solver, START_HEIGHT, y_inf, error);
}

drift_node drift_path_node(const drift_path *path) {
    return path->node;
}

int drift_path_loops(const drift_path *path) {
    return trajectory_loops(&path->trajectory);
}

drift_point drift_path_at(const drift_path *path, double t) {
    if (t == 0) return (drift_point){0, 0, path->node.y0};
    cplx place =
        path->trajectory.count && isfinite(t) ? trajectory_place(&path->trajectory, t) : CMPLX(NAN, NAN);
    return (drift_point){t, creal(place), cimag(place)};
}

size_t drift_path_points(const drift_path *path, size_t count, drift_point *points) {
    if (!count) return 0;
    if (!path->trajectory.count || count == 1) {
        points[0] = drift_path_at(path, 0);
        return 1;
    }
    trajectory_spread(&path->trajectory, count, points);
    size_t nearest = 1; /* the start is one of the points */
    for (size_t i = 1; i + 1 < count; i++)
        if (fabs(points[i].t) < fabs(points[nearest].t)) nearest = i;
    if (count > 2) points[nearest].t = 0;
    for (size_t i = 0; i < count; i++) points[i] = drift_path_at(path, points[i].t);
    return count;
}

void drift_path_free(drift_path *path) {
    if (path) free(path->trajectory.knots);
    free(path);
}
