/* For the CVODE engine: from a request to a streamline of the MPFR field, and to a point on it. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_START_H
#define DRIFT_STREAMLINE_PATH_CVODE_START_H

#include "streamline/flow/flow.h"
#include "streamline/path/request.h"

/* A streamline, which is also set as the field's target. */
typedef struct {
    flow *flow;
    mp_field *field; /* with as many bits as the streamline needs */
    int body, exponent;
    double offset; /* from that body's wall height, over 2^exponent */
    bool divides;  /* it is a dividing streamline, to within the field's error */
    bool in_throat;
    throat throat;
    int64_t evaluations; /* of the field so far */
} streamline;

/* Finds the request's streamline, and sets the result's y_inf and offset. Without `may_start_in_throat`,
 * in_throat stays false, so that the whole path is followed. */
drift_code streamline_find(streamline *line, flow *f, const path_request *request, bool may_start_in_throat,
                           path_result *result, drift_error *error);
/* The same for the streamline through a point of the laboratory at t = 0, with a field of at least `bits`. */
drift_code streamline_through(streamline *line, flow *f, cplx z, double bits, drift_error *error);
/* A point that is nearly on it, from its body's centre: beside that body, or with `at_x0` on x = 0. Sets the
 * result's y0. */
cplx streamline_start(streamline *line, const path_request *request, bool at_x0, path_result *result);
/* Puts the field's origin at such a point. */
void streamline_place(streamline *line, cplx start);
/* Moves the field's origin across the flow and on to the streamline, by Newton's method. False if that fails.
 * *exponent gets that of the flow there, as in field_sample. */
bool streamline_settle(streamline *line, int *exponent);

#endif
