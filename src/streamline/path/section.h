/* Where a streamline crosses vertical lines. Every x and y here is from the centre of the streamline's body,
 * so that nothing depends on how far that is from the origin.
 *
 * The caller evaluates the field, so it can do that for many crossings at once. */
#ifndef DRIFT_STREAMLINE_PATH_SECTION_H
#define DRIFT_STREAMLINE_PATH_SECTION_H

#include "streamline/flow/flow.h"
#include "streamline/path/request.h"

#define MAX_CROSSINGS 3

typedef struct {
    double y, height_residual;
} bracket_end;

/* The search for a y at which the streamline crosses the vertical through x. It may cross at others too. */
typedef struct {
    double x, y; /* where the field is wanted next, and in the end the crossing */
    bracket_end low, high;
    double radius, last_step;
    int iterations;
} crossing;

/* A path's crossings. The first is that of the vertical through its body's centre. */
typedef struct {
    crossing at[MAX_CROSSINGS];
    int count;
    int of_y0, of_image; /* the indices of those that give y0, at x = 0 in the laboratory, and y0_image */
} section;

/* `offset` is that of the streamline from the body's wall height, and is never 0. */
void section_start(section *s, const flow *f, int body, double offset);
/* Takes the height at (x, y) less the streamline's, and its derivative in y. True if the search has ended. */
bool crossing_improve(crossing *c, double height_residual, double slope);
/* Once all have ended, this fills in y0 and y0_image, which are in the laboratory. It returns the crossing
 * beside the body, or with `at_x0` that of x = 0. */
cplx section_finish(const section *s, const flow *f, int body, bool at_x0, path_result *result);

#endif
