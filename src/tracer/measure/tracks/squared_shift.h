/* The integral of |D|^2 over all the fluid, for one window.
 *
 * It is a sum over random particles, placed by sampler.h and stratified by strata.h, whose scatter gives its
 * statistical error. Some are followed again with two more digits, and the change gives the error of the
 * paths. In a chaotic flow single paths are wrong, but that change is only noise, which more of them average
 * away. The random numbers are the same in every run. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_SQUARED_SHIFT_H
#define DRIFT_TRACER_MEASURE_TRACKS_SQUARED_SHIFT_H

#include "job/runner.h"
#include "tracer/flow/tracks/flow.h"

typedef struct {
    double value, error;
    double particles;
    bool is_within; /* the tolerance */
} squared_shift;

/* Aims at the job's tolerance, of the larger of the result and `least`. Some body must move in the window,
 * and `decay` is from contacts_check. */
drift_code squared_shift_compute(const measure_job *job, window w, double decay, double least,
                                 squared_shift *result, drift_error *error);
/* A measurement that calls that must list this among its tasks. */
task_function sample_squared_shifts;

#endif
