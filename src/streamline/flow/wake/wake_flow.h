/* A unit cylinder with Foppl's wake: two point vortices that are at rest behind it. */
#ifndef DRIFT_STREAMLINE_FLOW_WAKE_WAKE_FLOW_H
#define DRIFT_STREAMLINE_FLOW_WAKE_WAKE_FLOW_H

#include "streamline/flow/family.h"
#include "streamline/flow/flow.h"

extern const flow_kind wake_kind;

/* On failure the caller still frees *result, which must start as NULL. */
drift_code wake_flow_new(double distance, const drift_options *options, flow **result, drift_error *error);

#endif
