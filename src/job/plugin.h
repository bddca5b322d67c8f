/* What a family of solvers, or an extension, adds to the program. catalogue/catalogue.c lists them. */
#ifndef DRIFT_JOB_PLUGIN_H
#define DRIFT_JOB_PLUGIN_H

#include "job/measurement.h"

/* Each member may be NULL. */
typedef struct {
    const key *keys;                        /* beside those of input/keys.c; ends with a NULL name */
    const flow_kind *const *kinds;          /* ends with NULL */
    const measurement *const *measurements; /* ends with NULL */
    const char *hint; /* how to choose one of its kinds, for a user who has given none */
} plugin;

#endif
