/* Gaussian rules on [0, 1], and an estimate of their error from the values at their own nodes. */
#ifndef DRIFT_MEASURE_QUADRATURE_RULE_H
#define DRIFT_MEASURE_QUADRATURE_RULE_H

#define RULE_SIZES 9
#define RULE_MOST_POINTS 32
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

/* `terms` are the weighted values, and `noise` the sum of their own errors. The null rules give the last of
 * the integrand's first n coefficients, in pairs since one can vanish, and the error is about the 2n-th.
 * Their decay is trusted for the part `carried` of the way there. */
double rule_error(const rule *r, const double *terms, double noise, double carried);

#endif
