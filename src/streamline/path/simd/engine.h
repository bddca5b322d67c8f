/* The fast engine: particles in the lanes of the processor's vectors, in the field in doubles. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_ENGINE_H
#define DRIFT_STREAMLINE_PATH_SIMD_ENGINE_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/passage.h"

/* As paths_run, for a prepared flow and paths of one integrand whose drift may be finite. START_HEIGHT needs
 * its body set. With `alone` the error estimates hold for each path, and without it for a sum over many. */
drift_code simd_run(flow *f, const path_request *requests, size_t count, bool alone, path_result *results,
                    trajectory *recording, drift_error *error);
/* As paths_run_pieces and paths_displace. */
drift_code simd_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                           const piece_taker *taker, drift_error *error);
drift_code simd_displace(flow *f, displacement *particles, size_t count, drift_error *error);

#endif
