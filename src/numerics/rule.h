/* Gaussian rules on [0, 1], and an estimate of their error from the values at their own nodes. The estimate
 * is by null rules, taken in pairs, after Berntsen and Espelid, "Error estimation in automatic quadrature
 * routines". The way in which their decay is extrapolated is our own. */
#ifndef DRIFT_NUMERICS_RULE_H
#define DRIFT_NUMERICS_RULE_H

#include <math.h>

#define RULE_SIZES 9
#define RULE_MAX_POINTS 32
#define NULL_RULES 6

typedef struct {
    double node, weight;
    /* The values here of the last functions that are orthonormal under the rule, the highest degree first. */
    double nulls[NULL_RULES];
} rule_point;

typedef struct {
    int n;
    const rule_point *points;
} rule;

/* The smooth rules are Gauss-Legendre. The singular ones are exact also for powers of x times log x and
 * log^2 x: see Ma, Rokhlin and Wandzura, "Generalized Gaussian quadrature rules for systems of arbitrary
 * functions". The radial ones are for x times such an integrand, as in polar coordinates. */
extern const rule rules_smooth[RULE_SIZES], rules_singular[RULE_SIZES], rules_radial[RULE_SIZES];

/* The null rules give the last of the integrand's first n coefficients in the rule's orthonormal functions,
 * and the rule's error is about the 2n-th. It starts zeroed. */
typedef struct {
    double size; /* the sum of the terms' sizes */
    double coefficients[NULL_RULES];
} rule_sums;

/* `term` is the integrand at that point, times its weight. */
static inline void rule_sums_add(rule_sums *restrict sums, const rule_point *restrict point, double term) {
    sums->size += fabs(term);
    for (int j = 0; j < NULL_RULES; j++) sums->coefficients[j] += term * point->nulls[j];
}

/* The rule's error, for an integrand that is analytic within the Bernstein ellipse rho, whose coefficients
 * therefore fall like rho^-k times a power of k. */
double rule_error_within(const rule *r, const rule_sums *sums, double rho);
/* The same for one whose singularities are not known. `terms` are the weighted values, and `noise` the sum of
 * their own errors. The decay of the coefficients is extrapolated over the fraction `trust` of the way from
 * the n-th to the 2n-th. */
double rule_error(const rule *r, const double *terms, double noise, double trust);
/* The same for one that may have a weak singularity. The rule's own last coefficients of such an integrand
 * seem to fall, by aliasing, though the true ones hardly do. So only a decay below `critical_decay` is
 * extrapolated. */
double rule_error_rough(const rule *r, const double *terms, double noise, double critical_decay);

#endif
