/* Gaussian rules on [0, 1], and an estimate of their error from the values at their own nodes. */
#ifndef DRIFT_NUMERICS_RULE_H
#define DRIFT_NUMERICS_RULE_H

#define RULE_SIZES 9
#define RULE_MAX_POINTS 32
#define NULL_RULES 6

typedef struct {
    double node, weight;
    double
        nulls[NULL_RULES]; /* the highest of the functions that the rule makes orthonormal, highest first */
} rule_point;

typedef struct {
    int n;
    const rule_point *points;
} rule;

/* The singular ones are exact also for powers of x times log x and log^2 x. */
extern const rule rules_smooth[RULE_SIZES], rules_singular[RULE_SIZES];

/* The null rules give the last of the integrand's first n coefficients in the rule's orthonormal functions,
 * and the rule's error is about the 2n-th. It starts zeroed. */
typedef struct {
    double size; /* the sum of the terms' sizes */
    double coefficients[NULL_RULES];
} rule_sums;

/* `term` is the integrand at that point, times its weight. */
static inline void rule_sums_add(rule_sums *sums, const rule_point *point, double term) {
    sums->size += term < 0 ? -term : term;
    for (int j = 0; j < NULL_RULES; j++) sums->coefficients[j] += term * point->nulls[j];
}

/* For an integrand that is analytic within the Bernstein ellipse rho, whose coefficients therefore fall like
 * rho^-k times a power of k. */
double rule_error_within(const rule *r, const rule_sums *sums, double rho);
/* For one whose singularities are not known. `terms` are the weighted values, and `noise` the sum of their
 * own errors. The decay that the coefficients show is trusted for the part `carried` of the way to the 2n-th.
 */
double rule_error(const rule *r, const double *terms, double noise, double carried);

#endif
