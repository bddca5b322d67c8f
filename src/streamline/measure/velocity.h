/* The laboratory velocity (u, v) at t = 0, and the stream function psi. */
#ifndef DRIFT_STREAMLINE_MEASURE_VELOCITY_H
#define DRIFT_STREAMLINE_MEASURE_VELOCITY_H

#include "streamline/flow/flow.h"

typedef struct {
    double values[3]; /* u, v, psi */
    double bits;      /* that are right here */
    int digits;       /* the same, but no more than the flow's; 0 if a value is not finite */
} velocity_sample;

/* From the MPFR field. A point that is not in the fluid is DRIFT_ERROR_INPUT. If `text` is given and any
 * digit is right, it gets the three values with all those digits. */
drift_code velocity_at_point(flow *f, double x, double y, velocity_sample *found,
                             char text[3][DRIFT_TEXT_SIZE], drift_error *error);

/* The same from the field in doubles. */
typedef struct {
    double u, v, psi; /* NaN inside a body */
    double error;     /* of the velocity: 0 inside a body, and infinite if it is not finite */
} double_velocity;

#define VELOCITY_BATCH 240
/* Of up to VELOCITY_BATCH points, in the field that the flow is prepared for. */
void velocities_in_doubles(const flow *f, const double_field *field, const cplx *places, size_t count,
                           double_velocity *found);
/* Prepares the flow, and gives that field. */
drift_code velocity_double_field(flow *f, const double_field **field, drift_error *error);

#endif
