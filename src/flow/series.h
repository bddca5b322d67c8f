/* The flow past any cylinders, as a Laurent series about each:
 *
 *     W_lab = sum over k and n >= 1 of c[k][n] (radius_k / (w - w_k))^n.
 *
 * If the stream and the other cylinders give sum r[j][m] ((w - w_j) / radius_j)^m near cylinder j, its wall
 * is a streamline when c[j][m] = conj(r[j][m]). That is the circle theorem, and a linear system for c. */
#ifndef DRIFT_FLOW_SERIES_H
#define DRIFT_FLOW_SERIES_H

#include "flow/quick.h"

#define SERIES_MOST_TERMS 2000 /* about one cylinder */

/* A series that is too short for its gaps is no error: its facts.height_error says how good it is. */
drift_code series_quick(const arrangement *a, const watch *w, quick **result, drift_error *error);
drift_code series_field(const arrangement *a, mpfr_prec_t bits, const watch *w, field **result,
                        drift_error *error);

/* The system in double precision. A vector holds cylinder k's coefficients from first[k] to first[k + 1]. */
typedef struct {
    const arrangement *shape;
    const watch *watch;
    int *first, size;
    int *low_first, low_size; /* the same for the terms that the factor covers */
    double *factor;           /* Cholesky's, packed */
    cplx *work;
} series_system;

/* With enough terms for errors of 2^-bits. */
drift_code series_system_init(series_system *s, const arrangement *a, double bits, const watch *w,
                              drift_error *error);
void series_system_clear(series_system *s);
/* Replaces the conjugate of what the stream, or a residual, adds to r by the c that answers it. */
drift_code series_system_solve(series_system *s, cplx *vector, drift_error *error);
/* The solution for the arrangement's own stream, untrimmed, with its added mass. */
drift_code series_system_flow(series_system *s, quick **result, drift_error *error);

/* How cylinder k's series is carried to cylinder j. Only the first terms of each matter. */
typedef struct {
    int from_terms, to_terms;
} series_link;
series_link series_system_link(const series_system *s, int j, int k, double bits);

#endif
