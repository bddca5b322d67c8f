/* The potential flow round any spheres and spheroids, as a series of harmonics about each.
 *
 * In a body's own axes, and in units of (a + b) / 2, a place is (B w, A eta), where w = sin theta exp(i phi)
 * and eta = cos theta; confocal_lanes.h has A, B and G. The body's part of the potential is
 *
 *     F = sum over 1 <= n <= degree and 0 <= m <= n of Re(c_nm w^m) G_n^m(A) p_nm(eta),
 *
 * where p_nm is the m-th derivative of Legendre's P_n, scaled to a leading coefficient of 1. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_HARMONICS_H
#define DRIFT_TRACER_FLOW_POTENTIAL_HARMONICS_H

#include "tracer/flow/flow.h"

/* As the method `solve` of a flow. */
drift_code harmonics_solve(const space_flow *f, vector3 direction, int digits, solved_field *result,
                           drift_error *error);

#endif
