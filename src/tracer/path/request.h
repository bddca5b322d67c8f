/* What the engines of path.h are asked, and what they answer. */
#ifndef DRIFT_TRACER_PATH_REQUEST_H
#define DRIFT_TRACER_PATH_REQUEST_H

#include "tracer/flow/flow.h"
#include "tracer/path/trajectory.h"

typedef struct {
    const tracer_field *field;
    drift_engine engine;
    const watch *watch;
    const gap_window *windows; /* whose part is left out of the integral of |u|^2 */
    size_t window_count;
} path_context;

/* It has no padding. */
typedef struct {
    vector3 base;
    double from, to; /* times, in either order */
    /* 0 to follow it in t itself. Otherwise the particle must be near the bodies only within half of this
     * time from t = 0, or later if they delay it. */
    double stretch;
    double tolerance, energy_tolerance; /* absolute, of one step: in D, and in the integral of |u|^2 */
    double neglect;                     /* for the field */
    double max_steps;                   /* of the fast engine; CVODE's are shorter, and it may take more */
    /* Unless this is 0, the path ends with the step in which it comes back through the plane of its start
     * that has this normal, in the normal's sense. */
    vector3 closing_normal;
    /* Unless this is 0, the fast engine takes the whole path in one step, or else loses the particle. Such
     * paths, with the same times, keep all lanes at one time. */
    double in_one_step;
    double caution; /* the longest step is shortened by this part of itself */
    /* The fast engine multiplies the tolerance in D by 1 + leeway clearance / local length. */
    double leeway;
} path_request;

/* For a path whose error is its change from one of fewer digits. A step's own estimate of its error may
 * vanish by chance, and two runs that both took that step would agree. So the longest step also falls with
 * the digits, about as the error of a method of order 8 requires. */
static inline double caution_for(int digits) {
    return 1 - fmin(pow(10, (5 - digits) / 12.0), 1);
}

typedef struct {
    vector3 shift;  /* D at the end; NaN if the particle has entered a body, or has taken too many steps */
    double energy;  /* the integral of |u|^2 over time */
    double closest; /* the least ratio of clearance to local length, at the ends of its steps */
    double evaluations;
    double next_step; /* the fast engine's choice of a length, in sigma, for another step or another try */
} path_result;

typedef drift_code path_engine(const path_context *context, const path_request *requests, size_t count,
                               path_result *results, trajectory *trajectories, drift_error *error);

#endif
