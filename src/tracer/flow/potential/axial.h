/* The potential flow round two spheres of any sizes, as dipoles on their line of centres.
 *
 * All the images of Weiss's sphere theorem lie on that line, between each centre and the limit point to which
 * they converge. At contact that point is on the wall, where a series of harmonics converges only like a
 * power of its degree. A few dipoles that crowd towards it converge almost geometrically, as the poles do in
 * Gopal and Trefethen, "Solving Laplace problems with corner singularities via rational functions". */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_AXIAL_H
#define DRIFT_TRACER_FLOW_POTENTIAL_AXIAL_H

#include "tracer/flow/flow.h"

/* As the method `solve` of a flow. */
drift_code axial_solve(const space_flow *f, vector3 direction, int digits, solved_field *result,
                       drift_error *error);

#endif
