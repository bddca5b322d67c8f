/* The potential flow round circles or spheres that each have their own velocity, as a series about each.
 *
 * With x from a body's centre in its own radii, a circle's part of the velocity is
 *
 *     u - i v = sum over n >= 1 of M_n / (x + i y)^(n + 1),
 *
 * and a sphere's is the gradient of the sum of M_n^m I_n^m(x) over n >= 1 and |m| <= n. The solid harmonics
 *
 *     I_n^m = (n - m)! P_n^m(cos theta) exp(i m phi) / r^(n + 1),   I_n^-m = (-1)^m conj(I_n^m)
 *
 * are those of Dehnen, "A fast multipole method for stellar dynamics", in which translations have no factors.
 * M has the same symmetry in m, so only m >= 0 is kept.
 *
 * The coefficients come from the method of reflections: whatever is added to one body's series is expanded
 * about each other body, whose wall answers by Milne-Thomson's circle theorem or Weiss's sphere theorem. That
 * is Gauss and Seidel's iteration. It is done for BATCH moments at once, one in each lane. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_MULTIPOLES_H
#define DRIFT_TRACER_FLOW_TRACKS_MULTIPOLES_H

#include "tracer/flow/tracks/multipole_terms.h"

/* The coefficients of a body of radius a fall by this factor from one degree to the next, if one of radius b
 * has its centre so far away. It is where the images of each in the other pile up, in the first's radii. */
double multipole_decay(double a, double b, double distance);
double distance_for_decay(double a, double b, double decay);

/* No series is longer. It grows with the digits, so that two fields differ even where both are cut short. */
int multipoles_max_degree(int dimensions, int digits);
/* The error that the field of `digits` still has from that cut, over its change since that of fewer digits.
 */
double multipoles_rest(int dimensions, double decay, int fewer_digits, int digits);

typedef struct {
    int dimensions, digits;
    double accuracy; /* of the velocity on the walls */
    size_t count;
    reflecting_body *bodies; /* with their centres, velocities and radii */
    const watch *watch;
    term_lanes *storage; /* of the terms, which the caller frees, also after a failure */
} multipole_system;

/* Gives each body its degree and its terms. */
drift_code multipoles_solve(multipole_system *s, drift_error *error);
/* For each degree from 1, about the greatest speed that its terms give on the body's wall, in the lanes from
 * `first_lane` on. */
void multipole_sizes(int dimensions, const term_lanes *terms, int degree, int first_lane, double *sizes);

#endif
