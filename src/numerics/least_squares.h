/* Linear least squares with a ridge: the x that minimises |A x - b|^2 + ridge^2 |D x|^2, where D holds the
 * lengths of A's columns. LAPACK's QR is not used, since its bits depend on how many threads it runs. This
 * one gives the same bits on any number. */
#ifndef DRIFT_NUMERICS_LEAST_SQUARES_H
#define DRIFT_NUMERICS_LEAST_SQUARES_H

#include "base/base.h"

typedef struct {
    size_t rows, columns;
    double *matrix;          /* the caller fills it, column by column; afterwards, Householder's vectors */
    double *triangle;        /* the factor R, packed by columns */
    double *lengths;         /* D */
    double *heads, *factors; /* of the reflections */
    double *overlaps;        /* of their vectors: see householder.c */
} least_squares;

/* False if there is no memory. The caller clears it in any case. */
bool least_squares_init(least_squares *s, size_t rows, size_t columns);
void least_squares_clear(least_squares *s);
drift_code least_squares_factor(least_squares *s, double ridge, const watch *w, drift_error *error);
/* Overwrites b. */
void least_squares_solve(const least_squares *s, double *b, double *x);

#endif
