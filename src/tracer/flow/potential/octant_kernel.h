/* The inner series of a cube's eight octants, with an octant in each vector lane. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_OCTANT_KERNEL_H
#define DRIFT_TRACER_FLOW_POTENTIAL_OCTANT_KERNEL_H

#include "tracer/flow/potential/solid_series.h"

#define OCTANTS 8
#define MAX_INNER_DEGREE 22
#define MAX_MOVED_DEGREE 12 /* of an outer series that is added to them */

typedef struct {
    _Alignas(64) double centres[3][OCTANTS];
    double real[SOLID_TERMS(MAX_INNER_DEGREE)][OCTANTS], imaginary[SOLID_TERMS(MAX_INNER_DEGREE)][OCTANTS];
    double radius;
    int degree;
} octant_series;

/* Adds a series, outer or inner, to those octants whose weight is 1. The others have 0. */
typedef void octant_function(const solid_series *from, const double weights[OCTANTS], octant_series *to);

octant_function KERNEL_VERSIONS(add_to_octants);

#endif
