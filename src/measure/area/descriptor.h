/* The drift area as a measurement. */
#ifndef DRIFT_MEASURE_AREA_DESCRIPTOR_H
#define DRIFT_MEASURE_AREA_DESCRIPTOR_H

#include "measure/measurement.h"

extern const measurement area_measurement;

#endif
