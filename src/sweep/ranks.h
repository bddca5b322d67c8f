/* The ranks of the job: their start and end, and what they do all together. */
#ifndef DRIFT_SWEEP_RANKS_H
#define DRIFT_SWEEP_RANKS_H

#include "base/base.h"

/* Starts MPI, and takes USR1, TERM and INT as requests to stop. Returns the rank. */
int ranks_start(void);
void ranks_end(void);
/* Has ranks_end leave MPI unfinished, since finishing it makes HDF5 clean up, which after a failed
 * write hangs or crashes. */
void ranks_abandon(void);

int this_rank(void);
int rank_count(void);
/* The MPI library's name and version. It needs no ranks_start. */
void mpi_library(char *text, size_t size);

/* ---- Collective: every rank must call these. They wait without holding a core. */

/* Gives the number of ranks, and refuses a launcher or an HDF5 that does not suit the MPI. */
drift_code ranks_check_launch(int *ranks, drift_error *error);
/* If any rank's code is an error, all get the lowest such rank's code and message. */
drift_code ranks_agree(drift_code code, drift_error *error);
void ranks_broadcast(void *data, size_t size); /* from rank 0 */
bool ranks_any(bool mine);
int ranks_lowest(int mine);

/* ---- For one rank */

/* Waits a little, and longer the longer that it has been since that reading of stop_clock. */
void pause_since(double since);
/* A rank with no memory for a message cannot even say so to the others. This ends the job if `p` is NULL. */
void *need_memory(void *p);
#define RESERVE_OR_ABORT(array, capacity, need) \
    need_memory(RESERVE(array, capacity, need) ? (void *)(array) : NULL)

#endif
