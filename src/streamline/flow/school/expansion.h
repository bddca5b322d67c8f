/* Series about the centres of discs. With z = (w - centre) / radius,
 *
 *     an outer series, or multipole expansion, is   sum c[n] z^-(n + 1),
 *     an inner series, or local expansion, is       sum c[n] z^n.
 *
 * The three translations from one disc to another are those of Greengard and Rokhlin, "A fast algorithm for
 * particle simulations", without the logarithmic term. */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_EXPANSION_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_EXPANSION_H

#include "base/base.h"

#define MAX_EXPANSION_TERMS 4096
#define MAX_CLUSTER_TERMS 64 /* of any series but a body's own */

typedef struct {
    cplx centre;
    double radius;
    double core; /* an outer series is singular only within this distance of its centre */
    int terms;
    cplx *c;
} expansion;

/* The n at which the rest of a geometric series, ratio^n / (1 - ratio), is below 2^-bits; at most max_terms.
 */
int geometric_terms(double ratio, double bits, int max_terms);

/* binomial(n + m, m) */
typedef struct {
    double of[MAX_CLUSTER_TERMS][MAX_CLUSTER_TERMS];
} binomials;
void binomials_init(binomials *b);

/* Each adds to the second series. The first leaves out the terms that are below 2^-bits. */
void outer_to_inner(const binomials *b, const expansion *from, expansion *to, double bits);
void outer_to_outer(const expansion *from, expansion *to);
void inner_to_inner(const expansion *from, expansion *to);

/* The disc that is the image of `from` in a circle, with no terms yet. */
expansion expansion_image(const expansion *from, const expansion *circle);
/* Sets the outer series of that image to the conjugate of `from` at the reflected point, less its value far
 * away. That is the circle theorem: see Milne-Thomson, "Theoretical Hydrodynamics". */
void outer_reflect(const expansion *from, const expansion *circle, expansion *image);

#endif
