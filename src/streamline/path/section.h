/* Where a streamline crosses a vertical line. Every x and y here is from the centre of the streamline's body,
 * so that nothing depends on how far that is from the origin. */
#ifndef DRIFT_STREAMLINE_PATH_SECTION_H
#define DRIFT_STREAMLINE_PATH_SECTION_H

#include "streamline/flow/flow.h"
#include "streamline/path/request.h"

typedef struct {
    const flow *flow;
    int body;
    double offset; /* of the streamline from that body's wall height; never 0 */
    /* The height at (x, y) less the streamline's, and its derivative in y. */
    void (*sample)(void *data, double x, double y, double *height_residual, double *slope);
    void *data;
} section;

/* A y at which the streamline crosses the vertical through x. It may cross at others too. */
double section_cross(const section *s, double x);
/* Fills in y0 and y0_image, which are in the laboratory, and returns the crossing of the vertical through the
 * body's centre. */
double section_cross_all(const section *s, path_result *result);

#endif
