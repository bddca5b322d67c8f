#include "tracer/plugin.h"

#include "tracer/flow/potential/kinds.h"
#include "tracer/flow/tracks/kind.h"
#include "tracer/measure/measurements.h"
#include "tracer/measure/tracks/measurements.h"

/* The first that the settings choose is taken. */
static const flow_kind *const kinds[] = {&spheres_kind, &space_kind, NULL};

static const measurement *const measurements[] = {&volume_measurement,
                                                  &space_mixing_measurement,
                                                  &space_distribution_measurement,
                                                  &space_displacement_measurement,
                                                  &space_profile_measurement,
                                                  &space_trace_measurement,
                                                  &space_velocity_measurement,
                                                  &bodies_measurement,
                                                  NULL};

const plugin tracer_plugin = {
    .kinds = kinds, .measurements = measurements, .hint = "or in space, --dimensions 3 or --spheres"};

const plugin tracks_plugin = {
    .keys = tracks_keys,
    .kinds = (const flow_kind *const[]){&tracks_kind, NULL},
    .measurements =
        (const measurement *const[]){&tracks_measurement, &places_measurement,
                                     &tracks_displacement_measurement, &tracks_trace_measurement,
                                     &tracks_velocity_measurement, &tracks_mixing_measurement, NULL},
    .hint = "or for bodies that go their own ways, --tracks"};
