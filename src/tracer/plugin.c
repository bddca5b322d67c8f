#include "tracer/plugin.h"

#include "tracer/flow/potential/kinds.h"
#include "tracer/measure/measurements.h"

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
