/* The fast engine: Dormand and Prince's method of order 8, with a particle in each vector lane. */
#ifndef DRIFT_TRACER_PATH_SIMD_ENGINE_H
#define DRIFT_TRACER_PATH_SIMD_ENGINE_H

#include "numerics/instruction_sets.h"
#include "tracer/path/request.h"

path_engine KERNEL_VERSIONS(follow_in_lanes);

#endif
