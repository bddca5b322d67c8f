/* The Schottky-Klein prime function omega(zeta, gamma). See Crowdy and Marshall, "Computing the
 * Schottky-Klein prime function on the Schottky double of planar domains". "The paper", and the labels
 * eq:..., are Melkoumian and Protas, "Drift due to two obstacles in different arrangements".
 *
 * The domain is the unit disc less g holes. Circle c < g is hole c, with the local variable
 * t = q / (x - delta); circle c + g is its reflection, with t = q x / (1 - conj(delta) x). Each t is at most
 * 1 in size in the fundamental region. The paper's map theta takes a circle's partner to the circle, and
 * t_c(theta x) = 1 / t_partner(x). */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_DOMAIN_H
#define DRIFT_STREAMLINE_FLOW_CIRCLES_PRIME_DOMAIN_H

#include "base/base.h"

#define PRIME_MAX_TERMS 500

typedef struct {
    cplx a, b, c, d; /* x -> (a x + b) / (c x + d) */
} moebius;

typedef struct {
    int circles; /* 2g */
    moebius local[2 * DRIFT_PRIME_MAX_HOLES];
    int terms;    /* of each Laurent series */
    double ratio; /* by which they fall */
} prime_domain;

static inline int prime_partner(const prime_domain *p, int c) {
    return (c + p->circles / 2) % p->circles;
}

static inline cplx moebius_at(moebius m, cplx x) {
    return (m.a * x + m.b) / (m.c * x + m.d);
}

static inline moebius moebius_after(moebius m, moebius n) {
    return (moebius){m.a * n.a + m.b * n.c, m.a * n.b + m.b * n.d, m.c * n.a + m.d * n.c,
                     m.c * n.b + m.d * n.d};
}

/* x as a function of 1 / t. */
static inline moebius moebius_from_inside(moebius t) {
    return (moebius){-t.b, t.d, t.a, -t.c};
}

/* The holes must be apart, and inside the unit disc. The series are also long enough for terms that fall by
 * `ratio`. */
void prime_domain_init(prime_domain *p, const drift_cylinder *holes, int count, double ratio);

/* log(omega / (zeta - gamma)) by eq:SK, with an estimate of its error. */
cplx prime_product(const prime_domain *p, cplx zeta, cplx gamma, double *accuracy);
/* The same by Fourier-Laurent series, or its derivative in gamma. */
drift_code prime_laurent(const prime_domain *p, cplx zeta, cplx gamma, bool derivative, cplx *result,
                         double *accuracy, drift_error *error);

/* A sum over the group, sorted by the circle in which each term is singular, is a power series in each t.
 * Given the series `first` of the generators' own terms, finds the series `rest` of all longer words. Both
 * hold p->terms coefficients for each circle, from t^1 up. *change is what the last sweep changed. */
drift_code prime_sum_group(const prime_domain *p, const cplx *first, cplx *rest, const watch *w,
                           double *change, drift_error *error);
/* Adds the generators' terms of strength d/dgamma log(x - gamma). With `reciprocal` the point is 1 / gamma,
 * and the derivative is still in gamma. */
void prime_add_dipole(const prime_domain *p, cplx gamma, bool reciprocal, cplx strength, cplx *first);

#endif
