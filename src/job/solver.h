/* What is behind the public handle: one flow of any family, with its settings. */
#ifndef DRIFT_JOB_SOLVER_H
#define DRIFT_JOB_SOLVER_H

#include "job/measurement.h"

struct drift_solver {
    settings settings;
    flow_input input;
    const solver_family *family;
    void *flow;
    notes remarks; /* on how its input was understood */

    char *file;   /* of its settings, or NULL */
    char **given; /* the keys that were given, and their values, in turn */
    size_t given_count;

    bool is_command; /* and no caller's of the library, so that `threads` is auto unless it is given */
    watch watch;     /* which calls: */
    int (*watcher)(void *data, const drift_progress *progress);
    void *watcher_data;
    double watch_interval, next_watch;
    job_progress progress;
    drift_progress paths_before; /* the present computation began */

    /* A result that its family keeps from one call to the next. */
    void *kept;
    void (*free_kept)(void *kept);
};

/* With default settings, and no flow yet. NULL if there is no memory. */
drift_solver *solver_new(drift_error *error);
/* Reads a settings file, which may be NULL. The solver keeps its name for messages. */
drift_code solver_read_file(drift_solver *solver, const char *file, drift_error *error);
/* The same and then flags, for the keys that describe a flow. Others in the file get a note. */
drift_code solver_read_flow_keys(drift_solver *solver, const char *file, const drift_setting *flags,
                                 size_t count, drift_error *error);
/* To be called once its family and its flow are set; `made` is how their making ended. After a failure it
 * frees the solver, and returns NULL. */
drift_solver *solver_finish(drift_solver *solver, drift_code made, drift_error *error);

/* One computation on a solver, with settings that it may change. It must not be moved. */
typedef struct {
    settings settings; /* which borrow from the solver's */
    measure_job job;
} solver_call;

/* An engine of `auto` becomes `default_engine`. */
void solver_call_begin(solver_call *call, drift_solver *solver, drift_engine default_engine);

#endif
