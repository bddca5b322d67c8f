/* The default engine: CVODE's Adams method on the MPFR field.
 *
 *     engine.c      turns requests into half paths, and their sums into results
 *     start.c       finds a request's streamline, and a point on it
 *     half_path.c   follows a particle from there, one way in time
 *     particle.c    its equation of motion
 *
 * The functions are those of path.h, for a prepared flow. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_ENGINE_H
#define DRIFT_STREAMLINE_PATH_CVODE_ENGINE_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/passage.h"

/* All requests have the same integrand and the same `alone`. `recording` has a trajectory for each, or is
 * NULL. */
drift_code cvode_run(flow *f, const path_request *requests, size_t count, path_result *results,
                     trajectory *recording, drift_error *error);
drift_code cvode_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                            const piece_taker *taker, drift_error *error);
drift_code cvode_displace(flow *f, const shift_request *requests, size_t count, shift_result *results,
                          drift_error *error);

#endif
