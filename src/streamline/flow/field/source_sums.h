/* The terms of source.h at many points, in vector lanes. This is how a solve evaluates them. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_SUMS_H
#define DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_SUMS_H

#include "numerics/instruction_sets.h"
#include "streamline/flow/field/source.h"

/* The points origin + offsets[i], and what is summed there. */
typedef struct {
    size_t count;
    cplx origin;
    const cplx *offsets;
    cplx *values;
    cplx *slopes; /* or NULL, if the derivative is not wanted */
} point_sums;

/* Adds the sources' values and derivatives. They must have had source_finish. */
typedef void source_summer(const source *sources, int count, const point_sums *at);
source_summer KERNEL_VERSIONS(sources_sum);

#endif
