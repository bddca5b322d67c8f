/* The results that a cell asks for: from its journal, from this rank, or from whichever ranks the master can
 * spare. */
#ifndef DRIFT_SWEEP_SHARE_H
#define DRIFT_SWEEP_SHARE_H

#include "sweep/inbox.h"

/* A cell_runner, whose data is the worker. */
drift_code share_run(void *data, const measure_job *job, task_id task, const request_batch *batch,
                     drift_error *error);
/* Solves for the field of the cell that was named, in case its work is shared. */
void share_prepare(worker *w);
/* Works on the block that was ordered, of another rank's cell, and sends the results there. */
void share_help(worker *w);

#endif
