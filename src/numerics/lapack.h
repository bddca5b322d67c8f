/* The LAPACK routines in use. The packed ones run on one thread in every LAPACK, so their bits do not depend
 * on the rank count. */
#ifndef DRIFT_NUMERICS_LAPACK_H
#define DRIFT_NUMERICS_LAPACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A LAPACK has integers of 32 or of 64 bits under the same names. On a little-endian processor, a value that
 * is followed by zeros reads the same in both. */
typedef struct {
    _Alignas(int64_t) int32_t value;
    int32_t upper_half;
} lapack_int;

/* Cholesky's factorisation of a packed symmetric matrix, and the solution of a system with its factor. */
void dpptrf_(const char *triangle, const lapack_int *n, double *packed, lapack_int *info,
             size_t triangle_length);
void dpptrs_(const char *triangle, const lapack_int *n, const lapack_int *columns, const double *packed,
             double *b, const lapack_int *stride, lapack_int *info, size_t triangle_length);

/* False for 64-bit integers on a big-endian processor, which an empty solve shows by clearing all of info. */
static inline bool lapack_is_usable(void) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    lapack_int zero = {0, 0}, stride = {1, 0}, info = {-1, -1};
    dpptrs_("U", &zero, &zero, NULL, NULL, &stride, &info, 1);
    return info.upper_half == -1;
#else
    return true;
#endif
}

#endif
