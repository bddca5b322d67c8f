/* The flow past any cylinders, as a Laurent series about each:
 *
 *     W_lab = sum over k and n >= 1 of c[k][n] (radius_k / (w - w_k))^n.
 *
 * If the stream and the other cylinders give sum r[j][m] ((w - w_j) / radius_j)^m near cylinder j, its wall
 * is a streamline when c[j][m] = conj(r[j][m]). That is Milne-Thomson's circle theorem ("Theoretical
 * Hydrodynamics"), and a linear system for c. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_FIELDS_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_FIELDS_H

#include "streamline/flow/flow.h"

/* These are as flow_methods has them. A series that is too short for its gaps is no error: its
 * facts.height_error says how good it is. */

/* By solving that system. */
drift_code series_double_field(const flow *f, double_field **result, drift_error *error);
drift_code series_mp_field(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error);

/* The same flow from the prime function: section 3.1 of Melkoumian and Protas, "Drift due to two obstacles in
 * different arrangements". The coefficients stay doubles in MPFR too. */
drift_code prime_double_field(const flow *f, double_field **result, drift_error *error);
drift_code prime_mp_field(flow *f, mpfr_prec_t bits, mp_field **result, drift_error *error);

#endif
