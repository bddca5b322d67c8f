/* For the fast engine: from a request to a streamline of the field in doubles, and to a point on it. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_START_H
#define DRIFT_STREAMLINE_PATH_SIMD_START_H

#include "streamline/path/section.h"
#include "streamline/path/simd/kernel.h"

/* What the starts of all paths in one flow share. */
typedef struct {
    const flow *flow;
    const double_field *field;
    const kernel *kernel;
    double noise; /* the error of a computed height */
    double
        clearance; /* that streamlines keep from the walls' heights; by default CLEARANCE times the noise */
} simd_context;

typedef struct {
    const simd_context *context;
    int body, exponent;
    double offset;      /* from that body's wall height, over 2^exponent */
    double start_error; /* the relative error in the drift, from an offset that was rounded or moved */
    int visits;         /* how many times the drift of its two halves counts: once, or once for each throat */
    int64_t evaluations; /* of the field so far */
    section crossings;   /* none for START_Y0 */
} simd_streamline;

/* For a prepared flow. */
drift_code simd_context_init(simd_context *s, flow *f, drift_error *error);
/* A half path from the point z of the laboratory at t = 0, with its place and its streamline set. */
half_path simd_streamline_through(const simd_context *s, cplx z);

/* The streamlines that are asked for, and their crossings. Sets the results' y_inf and offset. */
void simd_streamlines_find(const simd_context *s, const path_request *requests, size_t count,
                           path_result *results, simd_streamline *lines);
/* A half path along one, with its place and its streamline set. It starts beside its body, or with `at_x0` on
 * x = 0, or with `may_start_in_throat` at the deepest point of a throat if there is one. Sets the result's
 * y0.
 */
half_path simd_streamline_start(simd_streamline *line, const path_request *request, bool at_x0,
                                bool may_start_in_throat, path_result *result);

#endif
