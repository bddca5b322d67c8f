/* The paper's pair as a flow. */
#ifndef DRIFT_STREAMLINE_FLOW_PAIR_PAIR_FLOW_H
#define DRIFT_STREAMLINE_FLOW_PAIR_PAIR_FLOW_H

#include "streamline/flow/family.h"
#include "streamline/flow/pair/pair.h"

extern const flow_kind pair_kind;

drift_code pair_flow_new(const pair *p, drift_model model, int digits, flow **result, drift_error *error);

#endif
