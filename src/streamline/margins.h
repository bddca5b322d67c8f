/* The margins of the error estimates.
 *
 * Every estimate starts from something that is measured, or from a law that is derived beside its code. Where
 * that gives an error only up to a constant, the constant is here. `make margins` finds the least value of
 * each at which no error of its random trials exceeds the estimate: see analysis/margins. The value here is
 * above that, since a rare case needs more than a few thousand show.
 *
 * The laws have constants of shape too, such as how far a rule's decay is trusted. Those stand beside their
 * code, and the margins are fitted with them as they are. */
#ifndef DRIFT_STREAMLINE_MARGINS_H
#define DRIFT_STREAMLINE_MARGINS_H

#include "base/margin.h"

/* On the sum of Dormand and Prince's local estimates: in a node of a quadrature, where the rare path that has
 * a large error weighs little; in a single drift; in a shift; and in the pieces of a passage. */
MARGIN(MARGIN_FAST_NODE, 0.25);
MARGIN(MARGIN_FAST_DRIFT, 4);
MARGIN(MARGIN_FAST_SHIFT, 4);
MARGIN(MARGIN_FAST_PIECES, 1);
/* The same on CVODE's, which are of the method's own order. */
MARGIN(MARGIN_CVODE_NODE, 1);
MARGIN(MARGIN_CVODE_DRIFT, 12);
MARGIN(MARGIN_CVODE_SHIFT, 2);
MARGIN(MARGIN_CVODE_PIECES, 1);

/* In a drift that is a quadrature in the potential: on the null rules, and on what Newton's method leaves. */
MARGIN(MARGIN_POTENTIAL_RULE, 16);
MARGIN(MARGIN_NEWTON, 12);
/* On rho^-12 in the Gauss rule of a tail. It is large because distant bodies are poles of the fourth order.
 */
MARGIN(MARGIN_TAIL, 8192);

/* On the time that a step could lose to the noise in the height. */
MARGIN(MARGIN_NOISE, 1);
/* The rounding of a whole path's sums and of its field, in units of DBL_EPSILON. */
MARGIN(MARGIN_ROUNDING, 32);
/* The terms of a pair's height at a stagnation point, in the walls' distances from the middle streamline. */
MARGIN(MARGIN_HEIGHT_TERMS, 8);
/* On the last term of a circle's series, for the rest of it and for the tiles at the wall. */
MARGIN(MARGIN_SERIES, 30);
/* On an outline's mean misfit, for the height at a stagnation point, where the fit is pinned. */
MARGIN(MARGIN_PINNED, 0.005);
/* On what that misfit does at the stagnation points, to one particle and to a passage; and at a start. */
MARGIN(MARGIN_RIPPLE, 16);
MARGIN(MARGIN_RIPPLE_PIECES, 4);
MARGIN(MARGIN_START, 4);
/* On the difference between two extrapolations towards an outline's dividing streamline. */
MARGIN(MARGIN_EXTRAPOLATION, 2);

/* On the null rules of the panels in y_inf: of the area, of its `mixing`, and of a passage's moments. */
MARGIN(MARGIN_AREA_RULE, 4);
MARGIN(MARGIN_MIXING_RULE, 1);
MARGIN(MARGIN_MOMENT_RULE, 4);
/* On what the innermost node of a passage leaves out of the offsets below it. */
MARGIN(MARGIN_REMAINDER, 4);
/* On the leading term of the error of the paper's trapezoids, and on the parts that they leave out. */
MARGIN(MARGIN_PAPER_RULE, 3);
/* On the last change of a distribution's characteristic function. */
MARGIN(MARGIN_DISTRIBUTION, 1);

#endif
