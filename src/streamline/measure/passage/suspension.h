/* A dilute suspension: `density` formations in a unit of area, placed and headed at random, at unit speed.
 * See Thiffeault and Childress, "Stirring by swimming bodies". */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_SUSPENSION_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_SUSPENSION_H

#include "streamline/flow/flow.h"

/* Refuses a density that is negative, or at which the bodies could not fit. */
drift_code suspension_check(const flow *f, double density, drift_error *error);
/* Whether the formations are far enough apart for their effects to add. */
bool suspension_is_dilute(const flow *f, double density);
/* Checks the density, and remarks on one that is not dilute. */
drift_code suspension_review(const flow *f, double density, notes *remarks, drift_error *error);

/* A tracer's mean squared displacement grows by density mixing in a unit of time, which in two dimensions is
 * four times its diffusivity. */
static inline double suspension_diffusivity(double density, double mixing) {
    return density == 0 ? 0 : density * mixing / 4;
}

#endif
