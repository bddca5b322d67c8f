/* From the solution of a fit to the field that the engines use: its sources, and for many of them, tiles. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SHAPES_FIELD_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SHAPES_FIELD_H

#include "streamline/flow/shapes/wall_system.h"

/* For the motion along x, with these facts, to which it adds the tiles' error. The caller frees whatever is
 * left in *result. */
drift_code shapes_field(const flow *f, const wall_system *solved, const flow_facts *facts,
                        double_field **result, drift_error *error);

#endif
