/* Where a streamline is deepest in the gap or cusp between close cylinders. The formulas are the leading
 * terms of the series in modular.c. */
#ifndef DRIFT_STREAMLINE_FLOW_PAIR_THROAT_H
#define DRIFT_STREAMLINE_FLOW_PAIR_THROAT_H

#include "streamline/flow/flow.h"
#include "streamline/flow/pair/pair.h"

/* As find_throat in flow_methods. */
bool pair_find_throat(const pair *p, int body, double offset, int exponent, throat *found);

#endif
