/* The drift area as a measurement. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_DESCRIPTOR_H
#define DRIFT_STREAMLINE_MEASURE_AREA_DESCRIPTOR_H

#include "job/measurement.h"

extern const measurement area_measurement;

#endif
