/* Before a run says that it has done cells, rank 0 reads them back from the file that the user named. That
 * finds a file that was moved or replaced, and a file system that mixes up the writes of several nodes. */
#ifndef DRIFT_SWEEP_READBACK_H
#define DRIFT_SWEEP_READBACK_H

#include "store/store.h"
#include "sweep/protocol.h"

/* Of `count` numbers, bit for bit. */
uint64_t readback_checksum(const double *records, size_t count);

/* Compares the batches with their checksums, until the watch stops it. Cells that differ are made pending
 * again, and are DRIFT_ERROR_FAILED. So is a file that has other than `pending` cells still to do. */
drift_code readback_verify(const char *path, const store_guard *guard, const written_batch *batches,
                           size_t count, size_t pending, const watch *w, drift_error *error);

#endif
