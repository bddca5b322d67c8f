/* A measurement: what is computed from the paths of any flow. Printing, the sweep file, the messages between
 * ranks and the journal all work from this description. api/catalogue.c lists the measurements. */
#ifndef DRIFT_JOB_MEASUREMENT_H
#define DRIFT_JOB_MEASUREMENT_H

#include "base/record.h"
#include "job/kind.h"
#include "job/runner.h"

/* One flow to be measured. */
typedef struct {
    flow *flow;
    const drift_options *options; /* whose engine is not AUTO */
    const settings *settings;
    const runner *runner;
    notes *remarks; /* says why a result is not done; may be NULL */
} measure_job;

typedef struct {
    const char *name;              /* of its command */
    const char *summary, *example; /* for help */
    const output *outputs;
    /* A sweep makes the measurement if this key is given, or always if it is NULL. */
    const char *wanted_by;
    /* The key of the list that PER_ITEM outputs run over; or NULL. */
    const char *items;

    /* Asks job->runner for batches of paths, sets the outputs that the record holds, and reports a status. It
     * must ask for the same paths whenever it gets the same answers, since that is how a cell is resumed. */
    drift_code (*compute)(const measure_job *job, record *result, drift_error *error);

    /* The rest may be NULL. */

    /* Called once, before any flow is made: checks its settings, and settles those that are left to it,
     * and perhaps the input's default engine. */
    drift_code (*settle)(settings *s, flow_input *input, notes *remarks, drift_error *error);
    /* Follows a batch on any rank. Without it, a result is the path's drift, as a path_result. With it, a
     * result has result_size bytes, of which a path_result is the first part. */
    drift_code (*follow)(const measure_job *job, drift_engine engine, const path_request *requests,
                         size_t count, void *results, drift_error *error);
    size_t (*result_size)(const settings *s);
    /* How long its PER_NODE outputs should be for this flow. It must be quick. *varies says whether the
     * answer is worth asking for other flows of the same kind. */
    size_t (*node_capacity)(const measure_job *job, bool *varies);
} measurement;

/* The measurement's own `follow` and `result_size`, or what stands in for them. */
drift_code measurement_follow(const measurement *m, const measure_job *job, drift_engine engine,
                              const path_request *requests, size_t count, void *results, drift_error *error);
size_t measurement_result_size(const measurement *m, const settings *s);
/* Calls its `compute`. If the job has no runner, the paths are followed here. */
drift_code measurement_compute(const measurement *m, const measure_job *job, record *result,
                               drift_error *error);

#endif
