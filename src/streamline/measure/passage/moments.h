/* The moments of the displacement Delta of all the fluid, in a passage of length L:
 *
 *     mixing = (1/L) integral of |Delta|^2 dA,   fourth_moment = (1/L) integral of |Delta|^4 dA.
 *
 * As L grows they tend to the integrals of xi^2 and xi^4 over y_inf. One set of paths serves all finite L. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_MOMENTS_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_MOMENTS_H

#include "job/runner.h"
#include "streamline/flow/flow.h"

#define MAX_DISTANCES 1000
#define DEFAULT_MOMENT_TOLERANCE 1e-6

typedef struct {
    const double *distances; /* from 0 to infinity */
    size_t count;
    double tolerance;
} moments_wanted;

/* From the keys distance and passage-tolerance. */
moments_wanted moments_from_settings(const settings *s);
drift_code moments_check(const moments_wanted *wanted, drift_error *error);
/* A result for each distance of the job's settings. */
drift_code moments_compute(const measure_job *job, drift_mixing_result *results, drift_error *error);
/* Its task: each streamline's part of the moments. */
task_function moments_follow;

#endif
