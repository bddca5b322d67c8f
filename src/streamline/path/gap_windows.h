/* Windows round the gaps in which the fluid all but stands still.
 *
 * Between two bodies in tandem the flux falls exponentially as the gap narrows, until the field cannot tell
 * which streamlines from upstream reach the fluid there. But the drift is the integral of |u|^2 over time,
 * and dy_inf dt = dA. So for any function chi of the place,
 *
 *     D = integral of (the drift with (1 - chi) |u|^2 in the place of |u|^2) dy_inf + integral of chi |u|^2
 * dA.
 *
 * Here chi is 1 on a box round each such gap, and falls smoothly to 0 outside it. Where the boxes are decides
 * only how well each part can be found, and not what they add up to. */
#ifndef DRIFT_STREAMLINE_PATH_GAP_WINDOWS_H
#define DRIFT_STREAMLINE_PATH_GAP_WINDOWS_H

#include "base/base.h"

/* In w, whose directions must be the laboratory's. */
typedef struct {
    cplx low, high; /* the corners of the box outside which chi is 0 */
    double ramp;    /* chi is 1 from this far within its sides */
} gap_window;

/* No two overlap. It starts zeroed, and the caller frees the list. */
typedef struct {
    gap_window *list;
    size_t count, capacity;
    double min_flux; /* streamlines with less than this go so deep into a gap that chi is 1 there */
} gap_windows;

/* chi, of one window. */
double gap_window_value(const gap_window *g, cplx w);
/* 1 - chi, of all. */
double gap_windows_outside(const gap_windows *windows, cplx w);

#endif
