/* A term of W_lab that is singular only within one body. It is a function of a variable x, which is w itself,
 * or Joukowski's variable of a slit between two ends:
 *
 *     x = scale / (d + s),   d = w - (ends[0] + ends[1]) / 2,   s^2 = (w - ends[0]) (w - ends[1]).
 *
 * The root s is the one that is like d far away. Then |x| is constant on each ellipse whose foci are the
 * ends.
 */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_H
#define DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_H

#include "base/base.h"

typedef enum {
    SOURCE_PLAIN, /* the sum of residue[j] / (w - at[j]) */
    SOURCE_SLIT,  /* the sum of value[n] x^(n + 1) and of residue[j] / (x - at[j]) */
    SOURCE_VORTEX /* scale log((w - ends[0]) / (w - ends[1])): a vortex and its image */
} source_kind;

typedef struct {
    source_kind kind;
    cplx ends[2], scale;
    int terms, fractions;
    cplx *value, *at, *residue;
} source;

/* x, and in *root s, at w + rest, where `rest` is what rounding has cut from w. */
cplx source_variable(const source *s, cplx w, cplx rest, cplx *root);
cplx source_value(const source *s, cplx w);
/* Adds the value and its first two derivatives in w to sums[]. */
void source_add_derivatives(const source *s, cplx w, cplx rest, cplx sums[3]);
/* Far away it is constant + dipole / w. */
cplx source_constant(const source *s);
cplx source_dipole(const source *s);
/* The least length over which it can change at w: about the distance to its nearest singular point. */
double source_length(const source *s, cplx w);

#endif
