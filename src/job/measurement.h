/* A measurement: what is computed from any flow of one family. Its command, its maps in a sweep file, and its
 * record in C and Python all follow from this description. */
#ifndef DRIFT_JOB_MEASUREMENT_H
#define DRIFT_JOB_MEASUREMENT_H

#include "base/record.h"
#include "job/kind.h"
#include "job/runner.h"

#define MAX_TASKS 4

typedef struct {
    const solver_family *family;
    const char *name;              /* of its command. Another family may use the same. */
    const char *summary, *example; /* for help; NULL if an earlier family has that command */
    const output *outputs;
    /* A sweep makes the measurement always, or if the key `wanted_by` is given, or with neither never. */
    bool in_every_sweep;
    const char *wanted_by;
    /* The key of the list that PER_ITEM outputs run over; or NULL. */
    const char *items;

    /* Asks job_run for batches, sets the outputs that the record holds, and reports a status. It must ask for
     * the same requests whenever it gets the same results, since that is how a cell is resumed. */
    drift_code (*compute)(const measure_job *job, record *result, drift_error *error);
    /* Those that its batches name. Ranks and journals know a task by its place here. */
    task_function *tasks[MAX_TASKS];

    /* The rest may be NULL. */

    const char *not_for;   /* keys of its command, between bars, that serve only other families */
    drift_setting implies; /* what its command takes as given, unless the user has given that key */
    /* Called once, before it is computed: checks its settings, and settles those that are left to it, and
     * perhaps the default engine. */
    drift_code (*settle)(settings *s, flow_input *input, drift_error *error);
    /* How long its PER_NODE outputs should be for this flow. It must be quick. *varies says whether the
     * answer is worth asking for other flows of the same kind. */
    size_t (*node_capacity)(const measure_job *job, bool *varies);
} measurement;

#endif
