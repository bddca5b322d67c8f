/* Passages of finite length as measurements. */
#ifndef DRIFT_MEASURE_PASSAGE_DESCRIPTOR_H
#define DRIFT_MEASURE_PASSAGE_DESCRIPTOR_H

#include "measure/measurement.h"

extern const measurement mixing_measurement, distribution_measurement;

#endif
