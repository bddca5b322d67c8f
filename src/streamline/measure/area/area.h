/* The drift area D, the integral of the drift xi over y_inf, and `mixing`, that of xi^2. D is also the added
 * mass, which checks it: Darwin, "Note on hydrodynamics". */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_AREA_H
#define DRIFT_STREAMLINE_MEASURE_AREA_AREA_H

#include "streamline/measure/area/outcome.h"

/* The status also speaks for the dividing heights. */
drift_code area_compute(const measure_job *job, area_outcome *outcome, drift_error *error);

/* The dividing heights that are reported are those of FINENESS_OF_AREA. For a flow that is prepared with
 * that, this gives their status, with a note if they are not done. */
drift_status area_review_heights(const measure_job *job);

#endif
