/* What is behind the public handle. */
#ifndef DRIFT_API_SOLVER_H
#define DRIFT_API_SOLVER_H

#include "area/area.h"

#define LARGEST_HEIGHT 1e30
#define SINGLE_SHARE 0.1 /* of the tolerance, for a path whose error no sum will average out */

struct drift_solver {
    flow flow;
    drift_options options;
    area_outcome outcome;
    watch watch; /* which calls: */
    int (*watcher)(void *data, const drift_progress *progress);
    void *watcher_data;
};

/* A pair at (dx, dy) or (separation, angle); or, if there is a table, that with its x and y times dx and dy.
 */
drift_solver *solver_at(bool polar, const double at[2], const drift_cylinder *table, size_t count,
                        const drift_options *options, drift_error *error);
void solver_stretch(const drift_cylinder *table, size_t count, const double by[2], drift_cylinder *stretched);
/* What DRIFT_ENGINE_AUTO stands for. */
drift_engine solver_usual_engine(bool unit_pair);
drift_code solver_check_point(const drift_solver *solver, double x, double y, drift_error *error);
drift_code solver_check_start(const drift_solver *solver, double y0, drift_error *error);
drift_code solver_check_coordinate(const char *name, double value, drift_error *error);

#endif
