#ifndef DRIFT_STREAMLINE_MEASURE_QUADRATURE_SIDE_H
#define DRIFT_STREAMLINE_MEASURE_QUADRATURE_SIDE_H

#include "streamline/measure/quadrature/plan.h"

/* Dividing heights that count as one. */
typedef struct {
    int lowest_body, highest_body;
    double width;      /* between their heights */
    double log_radius; /* the smallest among the bodies */
    double log_flux;   /* the smallest through a gap between two of them; infinite for a lone body */
} group;

typedef struct {
    plan *plan;
    const flow *flow;
    plan_needs needs;
    panel next; /* what the next panel starts from */
    bool short_of_memory;
} planner;

void add_side(planner *p, const group *g, int body, int side, double ahead, double behind);

#endif
