/* The discrete Fourier transform of a few values on a circle, by Cooley and Tukey's halving. */
#ifndef DRIFT_NUMERICS_FOURIER_H
#define DRIFT_NUMERICS_FOURIER_H

#include "base/base.h"

#define MAX_FOURIER_POINTS 64

typedef struct {
    int count;                        /* a power of 2 */
    cplx roots[MAX_FOURIER_POINTS];   /* exp(2 pi i j / count) */
    int reversed[MAX_FOURIER_POINTS]; /* j with its bits in the opposite order */
} fourier_circle;

void fourier_circle_init(fourier_circle *circle, int count);
/* The coefficients with values[j] = sum over n of coefficients[n] roots[j]^n. */
void fourier_coefficients(const fourier_circle *circle, const cplx *values, cplx *coefficients);

#endif
