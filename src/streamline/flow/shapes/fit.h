/* The flow past bodies of any shapes, as a sum of sources whose coefficients are fitted to the walls. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_FIT_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_FIT_H

#include "streamline/flow/shapes/body.h"

/* The bodies are in the laboratory. Ellipses are fitted to rounding, and outlines as closely as
 * flow_fit_tolerance says. The field's facts say what was reached. */
drift_code fit_field(const flow *f, const body *bodies, double_field **result, drift_error *error);

#endif
