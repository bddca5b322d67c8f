/* What the frame does with a flow of the streamline solver. Its opaque pointers are to a `flow`. */
#ifndef DRIFT_STREAMLINE_FLOW_FAMILY_H
#define DRIFT_STREAMLINE_FLOW_FAMILY_H

#include "job/kind.h"

extern const solver_family streamline_family;

#endif
