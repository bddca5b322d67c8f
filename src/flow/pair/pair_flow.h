/* The paper's pair as a flow. */
#ifndef DRIFT_FLOW_PAIR_PAIR_FLOW_H
#define DRIFT_FLOW_PAIR_PAIR_FLOW_H

#include "flow/flow.h"
#include "flow/kind.h"
#include "flow/pair/pair.h"

extern const flow_kind pair_kind;

drift_code pair_flow_new(const pair *p, drift_model model, int digits, flow **result, drift_error *error);

#endif
