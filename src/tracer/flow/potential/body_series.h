/* A body's series, from the surface harmonics of its flux through its own wall. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_BODY_SERIES_H
#define DRIFT_TRACER_FLOW_POTENTIAL_BODY_SERIES_H

#include "tracer/flow/potential/harmonics_kernel.h"

/* The series has its degree, and space for its terms. x is in the order of wall_grid.h. */
void body_series_set(const space_body *b, const double *x, body_series *series);

#endif
