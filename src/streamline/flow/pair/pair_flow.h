/* The paper's pair as a flow. */
#ifndef DRIFT_STREAMLINE_FLOW_PAIR_PAIR_FLOW_H
#define DRIFT_STREAMLINE_FLOW_PAIR_PAIR_FLOW_H

#include "streamline/flow/family.h"
#include "streamline/flow/pair/pair.h"

extern const flow_kind pair_kind;
/* Which two keys place a pair: dx and dy, or separation and angle. Both must be given. */
drift_code pair_choose_axes(settings *s, const char *axes[2], drift_error *error);

drift_code pair_flow_new(const pair *p, drift_model model, int digits, flow **result, drift_error *error);

#endif
