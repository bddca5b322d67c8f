/* Where to put particles, for a sum of |D|^2 over all the fluid. They are drawn from a mixture of parts,
 * whose densities follow the integrand:
 *
 *     sticks   along each track, where the fluid is carried with the body;
 *     shells   round each body's first place, crowded at its wall;
 *     clouds   round each last place, and over the whole group for what the bodies do together.
 *
 * The first coordinate of the unit square or cube chooses the part, and runs along it. Each part answers for
 * the places where it is densest, by the power heuristic of Veach and Guibas, "Optimally combining sampling
 * techniques for Monte Carlo rendering". So the ridges of |D|^2 and the walls lie along the strata of the
 * part that has them. Any such mixture gives an unbiased sum; a good one only makes it converge sooner. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_H
#define DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_H

#include "tracer/flow/tracks/flow.h"

typedef struct sampler sampler;

/* For a window in which some body moves. It is the flow's, and lasts until a call for another window. */
drift_code sampler_get(tracks_flow *f, window w, const sampler **result, drift_error *error);
/* The place for a point of the unit cube. The mean over that cube of a function times *weight is the
 * function's integral over all the plane or space. */
vector3 sampler_place(const sampler *s, const double u[3], double *weight);

#endif
