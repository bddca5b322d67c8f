/* Flows, measurements and keys from outside src/. `make EXTENSION=FILE.c` builds that file in the place of
 * no_extension.c. docs/architecture.md has the recipe. */
#ifndef DRIFT_CATALOGUE_EXTENSION_H
#define DRIFT_CATALOGUE_EXTENSION_H

#include "job/kind.h"
#include "job/measurement.h"

/* Each member may be NULL. */
typedef struct {
    const key *keys;                        /* ends with a NULL name */
    const flow_kind *const *kinds;          /* ends with NULL */
    const measurement *const *measurements; /* ends with NULL */
} extension;

extern const extension the_extension;

#endif
