/* What is tried when a result misses its tolerance: one remedy after another, from the cheapest on.
 *
 *     attempt a = attempt_first(f, engine, &policy);
 *     do compute(&a); while (!done && attempt_next(&a)); */
#ifndef DRIFT_STREAMLINE_MEASURE_RETRY_H
#define DRIFT_STREAMLINE_MEASURE_RETRY_H

#include "streamline/flow/flow.h"

/* In the order in which they are tried. */
typedef enum {
    NO_REMEDY = 0,
    TIGHTER_PATHS = 1, /* the same engine and field */
    FINER_FIELD = 2,   /* the tighter paths, on each finer fit of a fitted field in turn */
    MPFR_ENGINE = 4,   /* from the fast engine to CVODE, if the flow gains from that */
    TIGHTER_MPFR_PATHS = 8
} remedy;

/* Beyond a fit for these tolerances, the next takes seconds for a smooth outline. That time is spent on a
 * sum, but not on the few particles beside a dividing streamline that any grid has. */
#define FINEST_FIT_FOR_SUM 1e-8
#define FINEST_FIT_FOR_PARTICLE 3e-7

typedef struct {
    unsigned remedies; /* that are worth trying */
    double tightening; /* how many times as accurate tighter paths are */
    int first_fineness;
    double finest_fit;
} retry_policy;

/* The flow is left with the attempt's field. */
typedef struct {
    flow *flow;
    const retry_policy *policy;
    remedy remedy;
    drift_engine engine;
    double tightening; /* by which the paths' accuracy is divided */
} attempt;

attempt attempt_first(flow *f, drift_engine engine, const retry_policy *policy);
/* False if no remedy is left. */
bool attempt_next(attempt *a);

#endif
