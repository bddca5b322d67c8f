/* Half a path through an MPFR field, by CVODE. */
#ifndef DRIFT_PATH_FOLLOW_H
#define DRIFT_PATH_FOLLOW_H

#include "path/path.h"
#include "path/stepper.h"

typedef struct {
    /* The caller sets these, and the field's origin (the start) and target. */
    const flow *flow;
    field *field;
    double accuracy;
    bool literal;
    bool trapped; /* the start is deep in a gap, and only the way out of it counts */
    track *record;

    /* What the halves have added up to, over 2^exponent. */
    double xi, error;
    int exponent;
    bool failed;
    int64_t evaluations;

    /* Working state */
    stepper *stepper;
    double direction, tolerance, xi_scale, shift_weight, looseness;
    cplx origin, sampled_at;
    field_sample last;
    double length, rate, shift_rate; /* at the last sample */
} follower;

bool follower_init(follower *p);
void follower_clear(follower *p);
/* Follows the particle forwards (direction 1) or backwards (-1) for good. Moves the field's origin. */
drift_code follow(follower *p, double direction, drift_error *error);

#endif
