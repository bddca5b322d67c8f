/* What the area's two rules are given, and what they leave. */
#ifndef DRIFT_STREAMLINE_MEASURE_AREA_OUTCOME_H
#define DRIFT_STREAMLINE_MEASURE_AREA_OUTCOME_H

#include "streamline/measure/tasks.h"

/* The integral of xi^2 comes from the area's nodes, and is held to this many times its tolerance. */
#define AREA_MIXING_SLACK 100

typedef struct {
    path_request request; /* that would give the node's drift again */
    double y0_image;
} node_source;

/* It starts zeroed, and may be used again. */
typedef struct {
    drift_area_result result;
    drift_status mixing_status;
    double gap_share;     /* of the area, that is a sum over the fluid in gaps and not over paths */
    drift_node *nodes;    /* result.nodes of them, in order of y_inf */
    node_source *sources; /* only of the adaptive rule */
    size_t node_capacity, source_capacity;
} area_outcome;

/* A rule sets the outcome's nodes, its two integrals with their errors, and adds to its evaluations. */
typedef struct {
    flow *flow; /* prepared for the engine */
    double tolerance;
    drift_engine engine;
    double tightening; /* by which the paths' accuracy is divided: see retry.h */
    const measure_job *frame;
    area_outcome *outcome;
} area_job;

bool area_outcome_reserve(area_outcome *outcome, size_t nodes);
void area_outcome_clear(area_outcome *outcome);
/* A path's result as users see it, with the status that it has at that tolerance. */
drift_node node_from_path(const path_result *result, double tolerance, double weight);

#endif
