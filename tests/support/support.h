/* What the unit tests of the plane share. */
#ifndef DRIFT_TESTS_SUPPORT_H
#define DRIFT_TESTS_SUPPORT_H

#include "streamline/flow/flow.h"
#include "support/cases.h"

/* Prepared for the CVODE engine. The caller frees it. */
flow *polar_flow(double separation, double angle, drift_model model, int digits);
/* A point in the fluid, often close to a wall. */
cplx random_point(const flow *f);

#endif
