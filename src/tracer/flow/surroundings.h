/* The clearance and the local length among spheroids, for any solved_field. */
#ifndef DRIFT_TRACER_FLOW_SURROUNDINGS_H
#define DRIFT_TRACER_FLOW_SURROUNDINGS_H

#include "numerics/instruction_sets.h"
#include "tracer/flow/field.h"

surroundings_function KERNEL_VERSIONS(spheroid_surroundings);

#endif
