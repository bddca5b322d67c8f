/* Streamlines that are nearer to a dividing one than the field's min_offset cannot be followed: they would
 * pass a sharp corner within rounding, or be lost in the misfit. There a path's integrals are smooth in the
 * log of the offset, and are extrapolated from six paths that can be followed. */
#ifndef DRIFT_STREAMLINE_PATH_NEAR_WALL_H
#define DRIFT_STREAMLINE_PATH_NEAR_WALL_H

#include "streamline/flow/flow.h"
#include "streamline/path/request.h"

#define NEAR_WALL_PATHS 6

typedef struct {
    path_request requests[NEAR_WALL_PATHS];
    double offset; /* of the streamline that was asked for */
    double steps;  /* how many factors of their spacing it is below the first of the six */
} near_wall;

/* False if the request can be followed itself. The flow must be prepared. */
bool near_wall_plan(const flow *f, const path_request *request, near_wall *plan);
/* Whether its six paths are those that start from this request. */
static inline bool near_wall_starts_from(const near_wall *near, const path_request *first) {
    const path_request *own = near->requests;
    return own->body == first->body && own->value == first->value && own->accuracy == first->accuracy &&
           own->integrand == first->integrand && own->fineness == first->fineness &&
           own->engine == first->engine && own->alone == first->alone;
}
/* From the values on the six paths and their relative error. *error gets a relative one too. */
double near_wall_value(const near_wall *plan, const double values[NEAR_WALL_PATHS], double relative_error,
                       double *error);

#endif
