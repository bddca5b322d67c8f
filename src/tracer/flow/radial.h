/* The radial functions G_n^m of confocal_lanes.h, on a body's own wall. */
#ifndef DRIFT_TRACER_FLOW_RADIAL_H
#define DRIFT_TRACER_FLOW_RADIAL_H

#include "numerics/vector3.h"

#define MAX_DEGREE 64

typedef struct {
    double a, b;
    double value[MAX_DEGREE + 2][MAX_DEGREE + 1]; /* by m and n, for m up to n + 1 */
} wall_radials;

void wall_radials_init(wall_radials *wall, double a, double b, int degree);
/* The derivative of G_n^m by A. */
double wall_radial_slope(const wall_radials *wall, int n, int m);
/* (w, eta) of a point outside a body, in the body's own axes. */
vector3 confocal_direction(double a, double b, vector3 point);

#endif
