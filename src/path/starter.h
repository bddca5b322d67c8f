/* For the fast engine: from a request to a point on its streamline. */
#ifndef DRIFT_PATH_STARTER_H
#define DRIFT_PATH_STARTER_H

#include "path/kernel.h"

typedef struct {
    const flow *flow;
    const double_field *field;
    const kernel *kernel;
    double noise;  /* in a computed height */
    double target; /* the height of the streamline in hand */
    int64_t evaluations;
} starter;

/* For a prepared flow. */
drift_code starter_init(starter *s, flow *f, drift_error *error);
/* Sets the target, and returns a point w of its streamline: beside its body, or with `at_x0` where it crosses
 * x = 0. Fills in the result's heights and evaluations. Its error gets the relative error in the drift that
 * comes from a target that had to be moved clear of a dividing streamline. */
cplx starter_find(starter *s, const path_request *request, bool at_x0, path_result *result);

#endif
