/* The laboratory velocity (u, v) at t = 0, and the stream function psi, from the MPFR field. */
#ifndef DRIFT_STREAMLINE_MEASURE_VELOCITY_H
#define DRIFT_STREAMLINE_MEASURE_VELOCITY_H

#include "streamline/flow/flow.h"

typedef struct {
    double values[3]; /* u, v, psi */
    double bits;      /* that are right here */
    int digits;       /* the same, but no more than the flow's; 0 if a value is not finite */
} velocity_sample;

/* A point that is not in the fluid is DRIFT_ERROR_INPUT. If `text` is given and any digit is right, it gets
 * the three values with all those digits. */
drift_code velocity_at_point(flow *f, double x, double y, velocity_sample *found,
                             char text[3][DRIFT_TEXT_SIZE], drift_error *error);

#endif
