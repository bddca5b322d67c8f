/* A dilute suspension: `density` formations in a unit of area or of volume, placed and headed at random, at
 * unit speed. See Thiffeault and Childress, "Stirring by swimming bodies". */
#ifndef DRIFT_JOB_SUSPENSION_H
#define DRIFT_JOB_SUSPENSION_H

#include "base/base.h"

/* What is known of one formation. */
typedef struct {
    int dimensions;
    double bulk;          /* the bodies' own area or volume */
    double extent;        /* the radius of a circle or a sphere round them all */
    bool equal_and_round; /* they are circles or spheres of one size */
} formation;

/* Refuses a density that is negative, or at which the bodies could not fit. */
drift_code suspension_check(formation f, double density, drift_error *error);
/* Whether the formations are far enough apart for their effects to add. */
bool suspension_is_dilute(formation f, double density);
/* Checks the density, and remarks on one that is not dilute. */
drift_code suspension_review(formation f, double density, notes *remarks, drift_error *error);

/* A tracer's mean squared displacement grows by density mixing in a unit of time, which in d dimensions is 2d
 * times its diffusivity. */
static inline double suspension_diffusivity(formation f, double density, double mixing) {
    return density == 0 ? 0 : density * mixing / (2 * f.dimensions);
}

#endif
