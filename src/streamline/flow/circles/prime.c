#include "streamline/flow/circles/prime.h"

#include "base/limits.h"
#include "streamline/flow/circles/circles.h"
#include "streamline/flow/circles/prime_domain.h"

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

/* Sets up the domain, and checks that both points are in its fundamental region. */
static drift_code prepare(prime_domain *p, const drift_cylinder *holes, size_t count, cplx zeta, cplx gamma,
                          drift_error *error) {
    const cplx points[2] = {zeta, gamma};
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

drift_code prime_omega(const drift_cylinder *holes, size_t count, drift_prime_method method, cplx zeta,
                       cplx gamma, prime_result *result, drift_error *error) {
    prime_domain p;
    cplx log_ratio; /* log(omega / (zeta - gamma)) */
    TRY(prepare(&p, holes, count, zeta, gamma, error));
    if (method == DRIFT_PRIME_PRODUCT)
        log_ratio = prime_product(&p, zeta, gamma, &result->error);
    else
        TRY(prime_laurent(&p, zeta, gamma, false, &log_ratio, &result->error, error));
    result->value = (zeta - gamma) * cexp(log_ratio);
    return DRIFT_OK;
}

drift_code prime_log_derivative(const drift_cylinder *holes, size_t count, cplx zeta, cplx gamma,
                                prime_result *result, drift_error *error) {
    prime_domain p;
    TRY(prepare(&p, holes, count, zeta, gamma, error));
    if (zeta == gamma) return BAD_INPUT(error, "the derivative is infinite where zeta = gamma");
    TRY(prime_laurent(&p, zeta, gamma, true, &result->value, &result->error, error));
    result->value += 1 / (gamma - zeta);
    result->error /= fmax(cabs(result->value), DBL_MIN);
    return DRIFT_OK;
}
