/* Integrals over y_inf of what paths give, such as their drift. The paths of all new panels are followed as
 * one batch, and then the panels that hold the error are refined, until every integral is good enough.
 * The errors of the panels are estimated by null rules: see numerics/rule.h. */
#ifndef DRIFT_STREAMLINE_MEASURE_QUADRATURE_ADAPTIVE_H
#define DRIFT_STREAMLINE_MEASURE_QUADRATURE_ADAPTIVE_H

#include "streamline/measure/quadrature/plan.h"
#include "streamline/measure/tasks.h"

/* The parts of the tolerance that go to the paths' own errors, and to the rules'. The rules also get what the
 * paths leave of theirs. */
#define PATH_SHARE 0.6
#define RULE_SHARE 0.3

/* A node's term in a sum, or a whole sum. */
typedef struct {
    double value;
    double path_error; /* which no refinement can mend */
    double rule_error;
} estimate;

typedef struct {
    double slack; /* it is refined to this many tolerances */
    /* How far the decay of a rule's coefficients is trusted, from 0 to 1: see rule_error. */
    double trust, trust_in_gap;
    double margin; /* on that estimate, as in margins.h */
    /* In the width that is skipped between two heights, a path passes twice as many stagnation points as the
     * innermost node's does, and nearer. Its integrand is taken as at most this many times that node's. */
    double skipped_factor;
    /* If the innermost panel is unresolved, this many times its value may be missing. */
    double unresolved_factor;
} integral_kind;

typedef struct {
    const measure_job *job; /* whose flow is prepared for the engine */
    drift_engine engine;
    path_integrand integrand; /* of the requests */
    task_function *task;      /* for each path_request, it gives a result that starts with a path_result */
    size_t result_size;
    plan_needs needs;  /* of the first panels. Its tolerance is that of the integrals. */
    double tightening; /* by which the paths' accuracy is divided: see retry.h */
    /* If above 0: paths that linger in a gap, at offsets below the first, may be the second times less
     * accurate. */
    double deep_offset, deep_slack;

    size_t count;           /* of integrals. The first must be finite. */
    integral_kind kinds[2]; /* of the first integral, and of all others */
    /* Integrand number `which` of a path that is PATH_OK, and its error, both times weight 2^exponent. */
    estimate (*term)(const void *data, const void *result, size_t which, double weight, int exponent);
    const void *data;
} integrals;

/* A panel whose paths may have been followed. */
typedef struct {
    panel panel;
    bool followed;
    size_t first;     /* of its nodes */
    size_t first_sum; /* of its estimates, one for each integral */
} summed_panel;

/* It starts zeroed. With a symmetry_order of 2, everything but the totals is of one half of the heights. */
typedef struct {
    estimate *totals; /* of each integral */
    int64_t evaluations;
    summed_panel *panels; /* in order of y_inf */
    size_t panel_count;

    /* The nodes, among them those of panels that have since been refined. */
    size_t count;
    path_request *requests;
    char *results;
    double *weights; /* over 2^request.exponent */

    estimate *sums;
    size_t sum_count, panel_capacity, request_capacity, result_capacity, weight_capacity, sum_capacity;
} quadrature;

/* The caller clears the quadrature, also after a failure. */
drift_code quadrature_run(quadrature *q, const integrals *wanted, drift_error *error);
void quadrature_clear(quadrature *q);

/* The tolerance that is worked to when this one is asked for. */
double quadrature_tolerance(double asked);
/* The error to report for one of the totals, on which a status may rest. */
double quadrature_error(const estimate *total);

#endif
