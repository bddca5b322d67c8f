/* The prime function of prime_domain.h, for holes and points that a user has given. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_H

#include "base/base.h"

typedef struct {
    cplx value;
    double error; /* relative */
} prime_result;

/* omega, and d/dgamma log omega. Both check the holes and the points. */
drift_code prime_omega(const drift_cylinder *holes, size_t count, drift_prime_method method, cplx zeta,
                       cplx gamma, prime_result *result, drift_error *error);
drift_code prime_log_derivative(const drift_cylinder *holes, size_t count, cplx zeta, cplx gamma,
                                prime_result *result, drift_error *error);

#endif
