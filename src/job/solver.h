/* What is behind the public handle. */
#ifndef DRIFT_JOB_SOLVER_H
#define DRIFT_JOB_SOLVER_H

#include "streamline/measure/area/outcome.h"

#define SINGLE_SHARE 0.1 /* of the tolerance, for a path whose error no sum will average out */

struct drift_solver {
    flow *flow;
    drift_options options; /* whose engine is not AUTO */
    bool engine_was_auto;
    area_outcome outcome; /* of the last drift_area */
    watch watch;          /* which calls: */
    int (*watcher)(void *data, const drift_progress *progress);
    void *watcher_data;
    double watch_interval, next_watch;
    /* If it was made from settings: */
    char **settings; /* keys and values in turn */
    size_t setting_count;
    notes *remarks;
};

/* `made` is how the making of the flow ended. It takes over the flow, also when it returns NULL. */
drift_solver *solver_new(drift_code made, flow *f, const drift_options *options, drift_error *error);

#endif
