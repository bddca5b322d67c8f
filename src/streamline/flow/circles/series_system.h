/* The linear system for the coefficients c of fields.h. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_SERIES_SYSTEM_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_SERIES_SYSTEM_H

#include "streamline/flow/field/double_field.h"

#define SERIES_MAX_TERMS 2000 /* about one cylinder */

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
/* The solution for the arrangement's own stream, with its added mass. Its sources are not yet finished. */
drift_code series_system_flow(series_system *s, double_field **result, drift_error *error);

/* How cylinder k's series is carried to cylinder j. Only the first terms of each matter. */
typedef struct {
    int from_terms, to_terms;
} series_link;
series_link series_system_link(const series_system *s, int j, int k, double bits);

#endif
