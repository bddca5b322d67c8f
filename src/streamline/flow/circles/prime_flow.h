/* The flow that the paper's section 3.1 makes of the prime function. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_FLOW_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_FLOW_H

#include "streamline/flow/field/double_field.h"

drift_code prime_double_field(const arrangement *a, const watch *w, double_field **result,
                              drift_error *error);

#endif
