/* For the fast engine: from a request to a point on its streamline. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_START_H
#define DRIFT_STREAMLINE_PATH_SIMD_START_H

#include "streamline/path/simd/kernel.h"

typedef struct {
    const flow *flow;
    const double_field *field;
    const kernel *kernel;
    double noise;     /* in a computed height */
    double clearance; /* that streamlines keep from the walls' heights; at first CLEARANCE times the noise */
    int body;         /* of the streamline in hand, */
    double offset;    /* and how far it is from that one's dividing height */
    throat throat;
    int64_t evaluations;
} starter;

/* For a prepared flow. */
drift_code starter_init(starter *s, flow *f, drift_error *error);
/* A half path along the streamline that is asked for, with its start and its height set. It starts beside its
 * body, or with `at_x0` where it crosses x = 0; or with `may_start_in_throat` at the deepest point of a
 * throat, if there is one. Fills in the result's heights and evaluations. Its error gets the relative error
 * in the drift that comes from a streamline that had to be moved clear of a dividing one. */
half_path starter_find(starter *s, const path_request *request, bool at_x0, bool may_start_in_throat,
                       path_result *result);
/* The same for the particle that is at z in the laboratory at t = 0. */
half_path starter_at(starter *s, cplx z);
/* How many like throats the path of the last starter_find has. */
static inline int starter_visits(const starter *s, const half_path *j) {
    return j->throat_exponent ? s->throat.visits : 1;
}

#endif
