/* Linear least squares with a ridge: the x that minimises |A x - b|^2 + ridge^2 |D x|^2, where D holds the
 * lengths of A's columns. LAPACK's QR is not used, since its bits depend on how many threads it runs. This
 * one gives the same bits on any number. */
#ifndef DRIFT_NUMERICS_LEAST_SQUARES_H
#define DRIFT_NUMERICS_LEAST_SQUARES_H

#include "numerics/qr_factors.h"

/* False if there is no memory. The caller clears it in any case. */
bool least_squares_init(qr_factors *s, size_t rows, size_t columns);
void least_squares_clear(qr_factors *s);
drift_code least_squares_factor(qr_factors *s, double ridge, const watch *w, drift_error *error);
/* Overwrites b. */
void least_squares_solve(const qr_factors *s, double *b, double *x);

#endif
