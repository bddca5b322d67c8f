/* Where a streamline is deepest in the gap or cusp between close cylinders. */
#ifndef DRIFT_FLOW_PAIR_TRAP_H
#define DRIFT_FLOW_PAIR_TRAP_H

#include "flow/flow.h"
#include "flow/pair/pair.h"

/* As find_trap in flow_methods. */
bool pair_find_trap(const pair *p, int body, double offset, int exponent, trap *found);

#endif
