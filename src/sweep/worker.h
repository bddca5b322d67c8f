/* A rank at work: it computes the cells that it is given, and writes them in batches. */
#ifndef DRIFT_SWEEP_WORKER_H
#define DRIFT_SWEEP_WORKER_H

#include "sweep/inbox.h"

/* Until the master dismisses it. */
void worker_run(worker *w);

#endif
