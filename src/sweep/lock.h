/* One job to a file. The lock is on FILE.lock, so it stops no reader, and the system drops it with its
 * holder. */
#ifndef DRIFT_SWEEP_LOCK_H
#define DRIFT_SWEEP_LOCK_H

#include "base/base.h"

#include <limits.h>

typedef struct {
    int descriptor; /* 0 if it is not held */
    char path[PATH_MAX + 8];
} lock;

drift_code lock_take(lock *l, const char *output, drift_error *error);
void lock_release(lock *l);

#endif
