/* Fluid that a gap holds. Between two spheres in tandem the flux falls exponentially with the gap, so that no
 * start far upstream reaches the fluid there.
 *
 * But the starts (y_inf, z_inf) and the time along a path are coordinates that keep volume. So any integral
 * over the fluid may be split by a window chi, which is 1 in the gap and falls smoothly to 0: the paths carry
 * the part 1 - chi, and the part chi is a plain sum over places. */
#ifndef DRIFT_TRACER_FLOW_GAPS_H
#define DRIFT_TRACER_FLOW_GAPS_H

#include "tracer/flow/flow.h"

/* Sets the flow's windows, if that has not been done. */
drift_code gaps_find(space_flow *f, drift_error *error);
/* The sum of the windows at a place. */
double gaps_window(const gap_window *windows, size_t count, vector3 place);
/* The place in a window's fluid that is the parts s[0] of its radius from the axis, s[1] of the way from wall
 * to wall, and s[2] of a turn round the axis. Returns chi times the volume in a unit of those. */
double gaps_place(const gap_window *window, const double s[3], vector3 *place);

#endif
