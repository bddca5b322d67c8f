/* One ellipse or outline at the origin, or a pair of them, from the keys alone. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SHAPES_KIND_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SHAPES_KIND_H

#include "streamline/flow/family.h"

extern const flow_kind shapes_kind;

#endif
