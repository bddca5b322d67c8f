/* The fields of any circles that do not touch: model = series, and model = prime. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_MODELS_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_MODELS_H

#include "streamline/flow/flow.h"

/* Gives a flow of circles the methods and scales of one of those two models. */
drift_code circles_use_model(flow *f, drift_model model, drift_error *error);

#endif
