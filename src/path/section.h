/* Where a streamline crosses a vertical line. */
#ifndef DRIFT_PATH_SECTION_H
#define DRIFT_PATH_SECTION_H

#include "path/path.h"

typedef struct {
    const flow *flow;
    int anchor;
    double offset; /* of the streamline from the anchor's height; never 0 */
    /* The height at (x, y) less the streamline's, and its derivative in y. */
    void (*sample)(void *data, double x, double y, double *miss, double *rise);
    void *data;
} section;

/* Fills in y0 and y0_twin, and returns the crossing of the vertical through the anchor's centre. */
double section_cross_all(const section *s, path_result *result);

#endif
