/* An outline's terms are simple poles: one behind each span of the wall, and a "ladder" of them that is
 * clustered exponentially towards each corner. The ladders are the "lightning" method of Gopal and Trefethen,
 * "Solving Laplace problems with corner singularities via rational functions".
 *
 * Our addition is for where the body is too thin to hold a pole, or has a sharp corner. There the pole is in
 * the Joukowski variable x of a slit, as in source.h. It lies at |x| > 1, and all the fluid has |x| < 1. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_OUTLINE_BASIS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_OUTLINE_BASIS_H

#include "streamline/flow/shapes/basis.h"
#include "streamline/flow/shapes/superposition.h"

/* This body in a solution for the motion along x. */
typedef struct {
    const superposition *solution;
    int index;
} solved_body;

/* Space for so many spans, and for its corners. A first build does that by itself. */
drift_code outline_basis_allocate(basis *b, size_t spans, drift_error *error);
drift_code outline_basis_build(basis *b, drift_error *error);
/* The next build is to have pinned points where an earlier fit has its stagnation points. A path lingers
 * there, so its drift is far more sensitive to the misfit than elsewhere. */
drift_code outline_basis_pin(basis *b, solved_body earlier, drift_error *error);
/* Makes it finer where the misfits are above the threshold. *changed is false if it is as fine as it can be.
 */
drift_code outline_basis_refine(basis *b, double threshold, bool *changed, drift_error *error);
/* Estimates the ripples of facts.h at this wall's stagnation points, from the spans' misfits, and keeps those
 * that are worse than the ones in the list. */
void outline_basis_add_ripples(basis *b, solved_body field, wall_ripple worst[WORST_RIPPLES]);

#endif
