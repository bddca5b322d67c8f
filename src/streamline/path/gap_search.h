/* Finds the gaps that need windows, by the speed along the walls. */
#ifndef DRIFT_STREAMLINE_PATH_GAP_SEARCH_H
#define DRIFT_STREAMLINE_PATH_GAP_SEARCH_H

#include "streamline/flow/flow.h"
#include "streamline/path/gap_windows.h"

/* They depend on the flow's field in doubles alone. There are none for a flow that resolves its gap itself.
 */
drift_code gap_windows_find(gap_windows *found, flow *f, drift_error *error);

#endif
