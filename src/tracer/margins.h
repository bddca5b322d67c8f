/* The margins of the tracer family's error estimates. `make margins` finds the least value of each at which
 * no error of the trials in analysis/margins/space.py exceeds its estimate. The value here is above that. */
#ifndef DRIFT_TRACER_MARGINS_H
#define DRIFT_TRACER_MARGINS_H

#include "base/margin.h"

/* On the change in those of a cubature's paths that are followed again with a digit more. */
MARGIN(MARGIN_PATH_CHECK, 2);
/* On the last coefficients of a panel whose integrand may have a ridge. */
MARGIN(MARGIN_RIDGE, 4);
/* Two paths of one particle may agree by chance. Its error is at least so many tolerances of the finer one's
 * steps, and more close to a wall. */
MARGIN(MARGIN_LEAST_SHIFT, 30);
/* On the last change of a distribution's characteristic function. */
MARGIN(MARGIN_SPACE_DISTRIBUTION, 1);

/* Among tracks, whose trials are in tracks.py. On the change in a path that has two more digits. */
MARGIN(MARGIN_TRACK_CHANGE, 1);
/* As MARGIN_LEAST_SHIFT. */
MARGIN(MARGIN_TRACK_LEAST, 100);
/* Standard errors of `mixing`. A normal error is beyond 3.3 once in a thousand. */
MARGIN(MARGIN_TRACK_SCATTER, 3.3);

#endif
