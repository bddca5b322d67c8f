/* The public functions for the prime function. */
#include "streamline/flow/circles/prime.h"

/* A caller who does not ask for the accuracy gets an error instead, if it is worse than this. */
#define MAX_UNREPORTED_ERROR 1e-12

static drift_code deliver(prime_result found, double value[2], double *accuracy, drift_error *error) {
    value[0] = creal(found.value);
    value[1] = cimag(found.value);
    if (accuracy) *accuracy = found.error;
    if (accuracy || found.error <= MAX_UNREPORTED_ERROR) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "the holes are too close for this method: its error is about %.1e",
                found.error);
}

drift_code drift_prime(const drift_cylinder *holes, size_t count, drift_prime_method method,
                       const double zeta[2], const double gamma[2], double omega[2], double *accuracy,
                       drift_error *error) {
    prime_result found;
    TRY(prime_omega(holes, count, method, CMPLX(zeta[0], zeta[1]), CMPLX(gamma[0], gamma[1]), &found, error));
    return deliver(found, omega, accuracy, error);
}

drift_code drift_prime_log_derivative(const drift_cylinder *holes, size_t count, const double zeta[2],
                                      const double gamma[2], double derivative[2], double *accuracy,
                                      drift_error *error) {
    prime_result found;
    TRY(prime_log_derivative(holes, count, CMPLX(zeta[0], zeta[1]), CMPLX(gamma[0], gamma[1]), &found,
                             error));
    return deliver(found, derivative, accuracy, error);
}
