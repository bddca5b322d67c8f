/* Medians and their like, in a time proportional to the count. */
#ifndef DRIFT_INPUT_TRACKS_QUANTILE_H
#define DRIFT_INPUT_TRACKS_QUANTILE_H

#include "base/base.h"

/* The value that would stand at that share of the way along, rounded down, if all were sorted. It reorders
 * them. There is at least one, and no NaN. */
double quantile(double *values, size_t count, double share);
/* Of an even count, the mean of the middle two. */
double median(double *values, size_t count);

#endif
