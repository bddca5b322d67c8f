/* What can be measured of tracks. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_MEASUREMENTS_H
#define DRIFT_TRACER_MEASURE_TRACKS_MEASUREMENTS_H

#include "job/measurement.h"

extern const measurement tracks_measurement, places_measurement, tracks_displacement_measurement,
    tracks_trace_measurement, tracks_velocity_measurement, tracks_mixing_measurement;

/* Of an output that only tracks in space have. */
#define ONLY_IN_SPACE .needs = "dimensions"

#endif
