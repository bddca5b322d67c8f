#ifndef DRIFT_NUMERICS_DOT_H
#define DRIFT_NUMERICS_DOT_H

#include <stddef.h>

/* The dot product. Four sums are interleaved, to hide the latency of each addition. */
static inline double dot(const double *a, const double *b, size_t size) {
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= size; i += 4)
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) sums[k] += a[i + k] * b[i + k];
    for (; i < size; i++) sums[0] += a[i] * b[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* a -= factor b */
static inline void subtract_multiple(double *restrict a, double factor, const double *restrict b,
                                     size_t size) {
    size_t i = 0;
    for (; i + 4 <= size; i += 4)
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) a[i + k] -= factor * b[i + k];
    for (; i < size; i++) a[i] -= factor * b[i];
}

#endif
