/* GMRES without restarts, for a real system A x = b that is known only through products with A. See Saad and
 * Schultz, "GMRES: A generalized minimal residual algorithm for solving nonsymmetric linear systems". */
#ifndef DRIFT_NUMERICS_GMRES_H
#define DRIFT_NUMERICS_GMRES_H

#include "base/base.h"

typedef struct {
    size_t size;
    drift_code (*multiply)(void *data, const double *x, double *product, drift_error *error);
    void *data;
    double tolerance; /* of the residual's length, relative to b's */
    const watch *watch;
} gmres_system;

/* Replaces b by x. If the residual stops falling it returns the best x so far, so the caller checks it. It
 * keeps checkpoints, if the watch has them, so some products may be skipped. */
drift_code gmres_solve(const gmres_system *system, double *b, drift_error *error);

#endif
