/* An outline's terms are simple poles, after Gopal and Trefethen's "lightning" method: one behind each span
 * of the wall, and a ladder of them that closes in on each corner. Where the body is too thin to hold a pole,
 * or has a sharp corner, the pole is one of a slit's Joukowski variable x, beyond |x| = 1, which no fluid
 * has. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_OUTLINE_BASIS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_OUTLINE_BASIS_H

#include "streamline/flow/shapes/basis.h"

/* No wall point is nearer to a corner than this part of the coordinates' size. */
#define NEAREST_TO_CORNER 1e-12

drift_code outline_basis_build(basis *b, drift_error *error);
/* Adds pinned points where an earlier fit has its stagnation points. A path lingers there, so its drift is
 * far more sensitive to the misfit than elsewhere. */
drift_code outline_basis_pin(basis *b, const double_field *earlier, drift_error *error);
/* Makes it finer where the misfits are above the threshold. *changed is false if it is as fine as it can be.
 */
drift_code outline_basis_refine(basis *b, double threshold, bool *changed, drift_error *error);
/* Puts the ripples at this wall's stagnation points among the worst, from the spans' misfits. */
void outline_basis_add_ripples(basis *b, const double_field *field, wall_ripple worst[WORST_RIPPLES]);

#endif
