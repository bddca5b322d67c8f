/* The measurements of steady plane flows. plugin.c lists them. */
#ifndef DRIFT_STREAMLINE_MEASURE_MEASUREMENTS_H
#define DRIFT_STREAMLINE_MEASURE_MEASUREMENTS_H

#include "job/measurement.h"
#include "streamline/flow/family.h"

extern const measurement area_measurement, mixing_measurement, distribution_measurement,
    displacement_measurement, profile_measurement, trace_measurement, velocity_measurement,
    cylinders_measurement, walls_measurement;

#endif
