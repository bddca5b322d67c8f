/* Passages of finite length as measurements. */
#ifndef DRIFT_STREAMLINE_MEASURE_PASSAGE_DESCRIPTOR_H
#define DRIFT_STREAMLINE_MEASURE_PASSAGE_DESCRIPTOR_H

#include "job/measurement.h"

extern const measurement mixing_measurement, distribution_measurement;

#endif
