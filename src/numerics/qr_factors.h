/* A matrix, and in its place the factors of its QR: see least_squares.c. */
#ifndef DRIFT_NUMERICS_QR_FACTORS_H
#define DRIFT_NUMERICS_QR_FACTORS_H

#include "base/base.h"

typedef struct {
    size_t rows, columns;
    double *matrix;          /* the caller fills it, column by column; afterwards, Householder's vectors */
    double *triangle;        /* the factor R, packed by columns */
    double *lengths;         /* of the columns, by which they are scaled */
    double *heads, *factors; /* of the reflections */
    double *overlaps;        /* of their vectors: see householder.c */
} qr_factors;

#endif
