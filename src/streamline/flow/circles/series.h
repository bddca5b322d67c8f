/* The flow past any cylinders, as a Laurent series about each:
 *
 *     W_lab = sum over k and n >= 1 of c[k][n] (radius_k / (w - w_k))^n.
 *
 * If the stream and the other cylinders give sum r[j][m] ((w - w_j) / radius_j)^m near cylinder j, its wall
 * is a streamline when c[j][m] = conj(r[j][m]). That is Milne-Thomson's circle theorem ("Theoretical
 * Hydrodynamics"), and a linear system for c. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_SERIES_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_SERIES_H

#include "streamline/flow/field/double_field.h"
#include "streamline/flow/field/mp_field.h"

/* A series that is too short for its gaps is no error: its facts.height_error says how good it is. */
drift_code series_double_field(const arrangement *a, const watch *w, double_field **result,
                               drift_error *error);
drift_code series_mp_field(const arrangement *a, mpfr_prec_t bits, const watch *w, mp_field **result,
                           drift_error *error);

#endif
