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
    double distance, density;
    double tolerance; /* relative to the peak, pdf(0) */
    const double *shifts;
    size_t count;
} distribution_wanted;

/* *bound gets the absolute error that any of the values may have. */
drift_code distribution_compute(const measure_job *job, const distribution_wanted *wanted, double *pdf,
                                double *bound, drift_status *status, drift_error *error);

#endif
