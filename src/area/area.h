/* The drift area of one arrangement: which paths to ask for, and their sum with its error. */
#ifndef DRIFT_AREA_AREA_H
#define DRIFT_AREA_AREA_H

#include "path/path.h"

#define PAPER_PATH_TOLERANCE 1e-13

/* Follows a batch of paths as paths_run does: here, or on other ranks, or from memory. */
typedef struct {
    drift_code (*run)(void *data, flow *f, drift_engine engine, const path_request *requests, size_t count,
                      path_result *results, drift_error *error);
    void *data;
} runner;

typedef struct {
    path_request request; /* that would give the node's drift again */
    double y0_twin;
} node_source;

typedef struct {
    drift_area_result result;
    drift_node *nodes; /* result.nodes of them, in order of y_inf */
    node_source *sources;
    size_t node_room, source_room;
} area_outcome;

drift_code area_check_options(const drift_options *options, drift_error *error);
/* `how` may be NULL. The outcome starts zeroed, and may be used again. */
drift_code area_compute(flow *f, const drift_options *options, const runner *how, area_outcome *outcome,
                        drift_error *error);
void area_outcome_clear(area_outcome *outcome);
/* The nodes that the adaptive rule starts with. For a table, a guess that needs no field. */
size_t area_first_nodes(flow *f, const drift_options *options);

/* The drifts of chosen particles, each to the tolerance. What the fast engine misses goes to the default. */
drift_code area_follow(flow *f, const drift_options *options, const path_request *requests, size_t count,
                       drift_node *nodes, track *record, drift_error *error);

/* For the rules. Each sets the outcome's nodes and sums. */
typedef struct {
    flow *flow;
    const drift_options *options;
    drift_engine engine;
    double noise; /* in a height of the engine's field */
    double care;  /* how many times more accurate than usual the paths are to be */
    const runner *runner;
    area_outcome *outcome;
} area_job;

drift_code adaptive_rule(const area_job *job, drift_error *error);
drift_code paper_rule(const area_job *job, drift_error *error);
drift_code area_job_run(const area_job *job, const path_request *requests, size_t count, path_result *results,
                        drift_error *error);
bool area_outcome_reserve(area_outcome *outcome, size_t nodes);
drift_node area_node(const path_result *result, double tolerance, double weight);

#endif
