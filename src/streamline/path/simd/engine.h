/* The fast engine: particles in the lanes of the processor's vectors, in the field in doubles.
 *
 *     engine.c             turns requests into half paths, and their sums into results
 *     start.c              finds a request's streamline, and a point on it
 *     half_path.c          follows particles from there by steps, one way in time
 *     potential_kernel.c   finds the drift by a quadrature instead, for a pair with no series for its gap
 *
 * The functions do the work of paths_run, paths_run_pieces and paths_displace in path.h, for a prepared flow.
 */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_ENGINE_H
#define DRIFT_STREAMLINE_PATH_SIMD_ENGINE_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/passage.h"

/* All requests have the same integrand and the same `alone`, and a drift that may be finite. START_HEIGHT
 * needs its body set. `recording` has a trajectory for each request, which must then have one accuracy; or it
 * is NULL. */
drift_code simd_run(flow *f, const path_request *requests, size_t count, path_result *results,
                    trajectory *recording, drift_error *error);
drift_code simd_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                           const piece_taker *taker, drift_error *error);
drift_code simd_displace(flow *f, const shift_request *requests, size_t count, shift_result *results,
                         drift_error *error);

#endif
