/* Adaptive integration over all the fluid, of several functions of the same paths at once. The panels with
 * the largest errors get a higher order, are split, or get more accurate paths, until the sums are good
 * enough. */
#ifndef DRIFT_TRACER_MEASURE_FLUID_CUBATURE_H
#define DRIFT_TRACER_MEASURE_FLUID_CUBATURE_H

#include "tracer/measure/fluid/panel_sums.h"

typedef struct {
    double value, error;
    double rough_error; /* the part of the error that is the root of the sum of the panels' squared rough
                           errors */
    double budget;      /* what the errors that refinement can remove may add up to */
} integral;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const measure_job *job;
    integrand what;
    /* If above 0, the components after the first need meet only so many times the tolerance. */
    double slack;
    /* An integrand with the fourth power of the drift has much of its weight very close to the singular
     * points. */
    bool is_peaked;
    double outer_scale; /* as for panels_lay */
    bool with_gaps;

    region_list regions;
    panel_list panels;
    panel_sum *sums; /* of each panel's components in turn */
    size_t sums_capacity;
    integral *totals; /* of each component */
    path_tally tally;
    size_t max_paths;
    int first_digits;
    double shortfall; /* the worst of the fields in use */
    int short_digits; /* the fewest with which the field falls short */
} cubature;

/* Works to a relative tolerance, or until more work would not help. A later call goes on from there. */
drift_code cubature_run(cubature *c, double tolerance, drift_error *error);
void cubature_clear(cubature *c);
size_t cubature_nodes(const cubature *c);

#endif
