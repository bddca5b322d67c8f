/* The measurements of steady flows in space. Those that the plane has too are described by the plane's. */
#ifndef DRIFT_TRACER_MEASURE_MEASUREMENTS_H
#define DRIFT_TRACER_MEASURE_MEASUREMENTS_H

#include "job/measurement.h"

extern const measurement volume_measurement, space_mixing_measurement, space_distribution_measurement,
    space_displacement_measurement, space_profile_measurement, space_trace_measurement,
    space_velocity_measurement, bodies_measurement;

#endif
