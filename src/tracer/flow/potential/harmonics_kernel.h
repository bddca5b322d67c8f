/* The velocity of the field in harmonics.h, in vector lanes. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_HARMONICS_KERNEL_H
#define DRIFT_TRACER_FLOW_POTENTIAL_HARMONICS_KERNEL_H

#include "numerics/instruction_sets.h"
#include "tracer/flow/radial.h"
#include "tracer/flow/solved_field.h"

/* The coefficients of p_nm in the three sums that make the gradient. A sphere's include the constants of G.
 */
typedef struct {
    cplx by_w;   /* m c_nm, which goes with G_n^m */
    cplx by_A;   /* c_nm, with G_n^(m+1) */
    cplx by_eta; /* (n - m + 1) c_n,m-1, with G_n^(m-1) */
    double beta; /* p_n+1,m = eta p_nm - beta p_n-1,m */
} harmonic_term;

typedef struct {
    int degree;
    vector3 dipole;        /* of its first degree, in the laboratory's axes and units */
    vector3 quadrupole[3]; /* the rows of a sphere's H, where its second degree is r . H r / 2r^5 */
    harmonic_term *terms;  /* for each m in turn, those from n = m to the degree */
    /* The velocity of no degree from n on is much above bound[n] t^(n + 2), where t is 1 on the wall and
     * falls like 1 / r. */
    double bound[MAX_DEGREE + 1];
} body_series;

/* The field's data are a body_series for each body. */
velocity_function KERNEL_VERSIONS(harmonics_velocity);

#endif
