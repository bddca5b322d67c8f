/* An ellipse's terms are the powers of its own Joukowski variable x, as in source.h. They are the Laurent
 * series about a circle, which Joukowski's map takes to the ellipse. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_ELLIPSE_BASIS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_ELLIPSE_BASIS_H

#include "streamline/flow/shapes/basis.h"

drift_code ellipse_basis_build(basis *b, drift_error *error);
/* False if it is as fine as it can be. */
bool ellipse_basis_refine(basis *b);

#endif
