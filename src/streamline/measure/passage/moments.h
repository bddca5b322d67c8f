/* The moments of the displacement Delta of all the fluid, in a "passage", in which the bodies travel a
 * distance L:
 *
 *     mixing = (1/L) integral of |Delta|^2 dA,   fourth_moment = (1/L) integral of |Delta|^4 dA.
 *
 * As L grows they tend to the integrals of xi^2 and xi^4 over y_inf. One set of paths serves all finite L.
 * For the second moment, see Lin, Thiffeault and Childress, "Stirring by squirmers". */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_MOMENTS_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_MOMENTS_H

#include "job/mixing.h"

#define DEFAULT_MOMENT_TOLERANCE 1e-6

/* One result for each value of the key `distance`, to the relative error of the key `passage-tolerance`. Its
 * tasks are follow_streamlines and follow_orbits. */
drift_code moments_compute(const measure_job *job, drift_mixing_result *results, drift_error *error);

#endif
