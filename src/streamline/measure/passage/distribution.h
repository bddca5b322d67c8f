/* The distribution of job/distribution.h, from the fluid of whole streamlines. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_DISTRIBUTION_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_DISTRIBUTION_H

#include "job/distribution.h"

distribution_function distribution_compute;

#endif
