/* The public functions for the prime function. */
#include "streamline/flow/circles/prime.h"
#include "base/limits.h"
#include "streamline/flow/circles/circles.h"

#include <float.h>

static drift_code check_holes(const drift_cylinder *holes, size_t count, drift_error *error) {
    if (count > DRIFT_PRIME_MAX_HOLES || (count && !holes))
        return BAD_INPUT(error, "%zu holes: there may be at most %d", count, DRIFT_PRIME_MAX_HOLES);
    for (size_t k = 0; k < count; k++) {
        TRY(check_cylinder(holes[k], error));
        if (hypot(holes[k].x, holes[k].y) + holes[k].radius >= 1)
            return BAD_INPUT(error, "hole %zu is not inside the unit circle", k + 1);
    }
    int which[2];
    if (!circles_clash(holes, (int)count, which)) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_OVERLAP, "holes %d and %d overlap or touch", which[0] + 1, which[1] + 1);
}

static drift_code prepare(prime_domain *p, const drift_cylinder *holes, size_t count, const cplx points[2],
                          drift_error *error) {
    TRY(check_holes(holes, count, error));
    prime_domain_init(p, holes, (int)count, 0);
    for (int i = 0; i < 2; i++) {
        bool outside = norm(points[i]) < 1e100;
        for (int c = 0; c < p->circles; c++) outside &= cabs(moebius_at(p->local[c], points[i])) <= 1 + 1e-9;
        if (!outside)
            return BAD_INPUT(error,
                             "%s = %g%+gi is not a finite point outside the holes and their reflections",
                             i ? "gamma" : "zeta", creal(points[i]), cimag(points[i]));
    }
    return DRIFT_OK;
}

static drift_code deliver(cplx value, double estimate, double result[2], double *accuracy,
                          drift_error *error) {
    result[0] = creal(value);
    result[1] = cimag(value);
    if (accuracy) *accuracy = estimate;
    if (accuracy || estimate <= 1e-12) return DRIFT_OK;
    return FAIL(error, DRIFT_ERROR_FAILED, "the holes are too close for this method: its error is about %.1e",
                estimate);
}

drift_code drift_prime(const drift_cylinder *holes, size_t count, drift_prime_method method,
                       const double zeta[2], const double gamma[2], double omega[2], double *accuracy,
                       drift_error *error) {
    prime_domain p;
    cplx at[2] = {CMPLX(zeta[0], zeta[1]), CMPLX(gamma[0], gamma[1])}, log_ratio;
    double estimate;
    TRY(prepare(&p, holes, count, at, error));
    if (method == DRIFT_PRIME_PRODUCT)
        log_ratio = prime_product(&p, at[0], at[1], &estimate);
    else
        TRY(prime_laurent(&p, at[0], at[1], false, &log_ratio, &estimate, error));
    return deliver((at[0] - at[1]) * cexp(log_ratio), estimate, omega, accuracy, error);
}

drift_code drift_prime_log_derivative(const drift_cylinder *holes, size_t count, const double zeta[2],
                                      const double gamma[2], double derivative[2], double *accuracy,
                                      drift_error *error) {
    prime_domain p;
    cplx at[2] = {CMPLX(zeta[0], zeta[1]), CMPLX(gamma[0], gamma[1])}, regular;
    double estimate;
    TRY(prepare(&p, holes, count, at, error));
    if (at[0] == at[1]) return BAD_INPUT(error, "the derivative is infinite where zeta = gamma");
    TRY(prime_laurent(&p, at[0], at[1], true, &regular, &estimate, error));
    cplx sum = regular + 1 / (at[1] - at[0]);
    return deliver(sum, estimate / fmax(cabs(sum), DBL_MIN), derivative, accuracy, error);
}
