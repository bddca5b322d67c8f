/* Spheres and spheroids in an ideal fluid, from the settings. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_KINDS_H
#define DRIFT_TRACER_FLOW_POTENTIAL_KINDS_H

#include "tracer/flow/flow.h"

#define MAX_SPHEROIDS 20
#define MIN_ASPECT 0.01 /* and its inverse is the largest */

extern const flow_kind spheres_kind; /* a table */
extern const flow_kind space_kind;   /* one body, or a pair */

#endif
