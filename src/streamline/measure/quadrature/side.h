/* For plan.c: the panels on one side of a dividing height, out to half way to the next one or to infinity. */
#ifndef DRIFT_STREAMLINE_MEASURE_QUADRATURE_SIDE_H
#define DRIFT_STREAMLINE_MEASURE_QUADRATURE_SIDE_H

#include "streamline/flow/flow.h"
#include "streamline/measure/quadrature/panel.h"

/* One body, or several whose dividing heights are so close that they count as one. */
typedef struct {
    int lowest_body, highest_body;
    double width;      /* between their heights */
    double log_radius; /* the smallest among the bodies */
    double log_flux;   /* the smallest through a gap between two of them; infinite for a lone body */
} height_group;

typedef struct {
    const height_group *group;
    int body;      /* from whose height the offsets are measured */
    int direction; /* 1 above the group, and -1 below it */
    /* The distances to the next groups, on this side and on the other; infinite if there is none. */
    double ahead, behind;
} group_side;

/* Appends its panels to the plan, in order of y_inf. */
drift_code side_add_panels(plan *result, const flow *f, plan_needs needs, group_side side,
                           drift_error *error);

#endif
