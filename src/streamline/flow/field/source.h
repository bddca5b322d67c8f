/* A term of W_lab that is singular only within one body. But for a vortex, it is
 *
 *     sum value[n] x^(n + 1) + sum residue[j] / (x - at[j]),
 *
 * where x is w itself, or a Moebius function of w, or Joukowski's variable of a slit between two ends:
 *
 *     x = scale / (d + s),   d = w - (ends[0] + ends[1]) / 2,   s^2 = (w - ends[0]) (w - ends[1]).
 *
 * The root s is the one that is like d far away. Then |x| is constant on each ellipse whose foci are the
 * ends.
 *
 * For the series, see Trefethen, "Series solution of Laplace problems". For the poles, see Gopal and
 * Trefethen, "Solving Laplace problems with corner singularities via rational functions". */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_H
#define DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_H

#include "base/base.h"

/* Horner's rule for a polynomial and its derivatives. It starts zeroed, and takes the coefficients from the
 * highest down. */
typedef struct {
    cplx value, slope, half_second;
} horner_sum;

static inline void horner_step(horner_sum *h, cplx x, cplx coefficient) {
    h->half_second = multiply(h->half_second, x) + h->slope;
    h->slope = multiply(h->slope, x) + h->value;
    h->value = multiply(h->value, x) + coefficient;
}

typedef enum {
    SOURCE_PLAIN,   /* x = w, with poles and no series */
    SOURCE_LAURENT, /* x = shift + scale / (w - centre), with a series and no poles */
    SOURCE_SLIT,    /* Joukowski's x, with both */
    SOURCE_VORTEX   /* scale log((w - ends[0]) / (w - ends[1])): a vortex and its image */
} source_kind;

typedef struct {
    source_kind kind;
    cplx ends[2], scale;
    int terms, fractions; /* of the series, and the number of poles */
    cplx *value, *at, *residue;
    cplx *slope;              /* (n + 1) value[n], for the vector kernels */
    cplx centre, centre_rest; /* the second is what rounding has cut from the first */
    cplx shift;
} source;

/* Drops the last terms of the series while they are below `negligible`, and fills in slope[]. A source in a
 * double_field needs that. */
void source_finish(source *s, double negligible);

/* These are at the point w + rest, where `rest` need not be small. */

/* x. For a slit, *root gets s. */
cplx source_variable(const source *s, cplx w, cplx rest, cplx *root);
cplx source_value(const source *s, cplx w, cplx rest);
/* Adds the value and its first two derivatives in w to sums[]. */
void source_add_derivatives(const source *s, cplx w, cplx rest, cplx sums[3]);

/* Far away it is constant + dipole / w. */
cplx source_constant(const source *s);
cplx source_dipole(const source *s);
/* Whether it has a pole or a cut within that distance of w. For SOURCE_PLAIN and SOURCE_SLIT. */
bool source_is_singular_within(const source *s, cplx w, double distance);
/* The least length over which it can change at w: about the distance to its nearest singular point. Not for
 * SOURCE_LAURENT. */
double source_length(const source *s, cplx w);

#endif
