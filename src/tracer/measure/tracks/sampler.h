/* Where to put particles, for a sum of |D|^2 over all the fluid. The density is a mixture that follows the
 * integrand:
 *
 *     tubes    along each track, where the fluid is carried with the body;
 *     ends     round the first and the last place of each, where D falls as a source's flow does;
 *     cloud    over the whole group, for what the bodies do together.
 *
 * A point of the unit square or cube is mapped to one of them, whose own coordinates are along the track and
 * across it. The ridges of |D|^2 then run along an axis, which suits Sobol's points. Any such density gives
 * an unbiased sum; a good one only makes it converge sooner. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_H
#define DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_H

#include "tracer/flow/tracks/flow.h"

typedef struct sampler sampler;

/* For a window in which some body moves. It is the flow's, and lasts until a call for another window. */
drift_code sampler_get(tracks_flow *f, window w, const sampler **result, drift_error *error);
/* Each of u is between 0 and 1. */
vector3 sampler_place(const sampler *s, const double u[3]);
double sampler_density(const sampler *s, vector3 place);

#endif
