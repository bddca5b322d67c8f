/* The probability density of a tracer's shift along any one direction, when each formation of a dilute
 * suspension has gone a distance L. The formations act independently, so with n of them in a unit of area and
 * the Gamma of spectrum.h, the shift has the characteristic function exp(-n Gamma(k)):
 *
 *     pdf(x) = (1 / pi) integral over k > 0 of cos(kx) exp(-n Gamma(k)).
 *
 * See Thiffeault, "Distribution of particle displacements due to swimming microorganisms". */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_DISTRIBUTION_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_DISTRIBUTION_H

#include "job/runner.h"

typedef struct {
    double *pdf;  /* the caller's array, with a place for each of the key `shift` */
    double error; /* absolute, of any of those */
    drift_status status;
} distribution;

/* For the keys distance and density. The key passage-tolerance is relative to the peak, pdf(0). */
drift_code distribution_compute(const measure_job *job, distribution *result, drift_error *error);

#endif
