/* Finding the gaps whose flow is lost in rounding, and giving each the series of gap.h. That comes from
 * separating the variables in the gap's bipolar coordinates, and is matched to the tiles at both ends. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_NARROW_GAPS_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_NARROW_GAPS_H

#include "streamline/flow/flow.h"

/* For a field whose tiles and wall heights are set. Walls across such a gap get one height if theirs cannot
 * be told apart. */
drift_code narrow_gaps_resolve(double_field *q, const flow *f, drift_error *error);

#endif
