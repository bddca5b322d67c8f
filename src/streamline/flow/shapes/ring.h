/* The points that count among those given for one body: without repeats, anticlockwise from the rightmost.
 * They may have run either way and started anywhere, and the ring is the same. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_RING_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_RING_H

#include "numerics/polygon.h"

typedef struct {
    cplx centre;  /* centre + points[i] is exactly the point that was given */
    cplx *points; /* which are never much further from 0 than the size */
    long *lines;
    int count;
    int spikes;       /* how many times a tip that touched itself was cut off */
    int cusp_points;  /* how many are left out because both sides of a cusp had them */
    double size;      /* the diagonal of the box round them */
    const char *unit; /* of the lines: "lines" or "points" */
} ring;

/* Refuses points that are no body. `lines` holds their lines in their file; with NULL, messages give their
 * numbers instead. The caller clears the ring, also after a failure. */
drift_code ring_init(ring *r, const cplx *points, const long *lines, int count, drift_error *error);
void ring_clear(ring *r);

#endif
