/* The drift along half a path, by CVODE: from its start to infinity, forwards or backwards in time. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_HALF_PATH_H
#define DRIFT_STREAMLINE_PATH_CVODE_HALF_PATH_H

#include "streamline/path/cvode/particle.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/gap_windows.h"

typedef struct {
    /* The caller sets these, the particle's streamline and time_exponent, and the field's origin as the
     * start. */
    double accuracy; /* of the whole path, as in a request */
    path_integrand integrand;
    bool alone;            /* as in paths_run_alone */
    trajectory *recording; /* or NULL */
    gap_windows windows;   /* whose part the drift leaves out */

    /* What the halves have added up to, over 2^time_exponent. */
    double xi;
    double signed_step_errors, step_errors, error; /* CVODE's local estimates, their sizes, and all else */
    bool failed;

    particle particle;
    adams *integrator;
    double min_xi; /* errors are relative to the drift so far, or to this if it is larger */
    /* What an error in the shift counts for, beside one in xi: 0 for a plain drift, 1 for the integral of u,
     * and the speed at the start for a recording. */
    double shift_weight;
    double dxi_ds, dshift_ds,
        distance_rate; /* at the last sample: the third is the laboratory speed times dt/ds */
} follower;

bool follower_init(follower *p);
void follower_clear(follower *p);
/* Of xi. */
double follower_error(const follower *p);
/* `direction` is 1 or -1. Moves the field's origin. */
drift_code follow(follower *p, double direction, drift_error *error);

#endif
