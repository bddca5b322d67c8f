/* Particle paths: a batch of requests in, their drifts out. */
#ifndef DRIFT_STREAMLINE_PATH_PATH_H
#define DRIFT_STREAMLINE_PATH_PATH_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/passage.h"

/* Each request names its engine and its field, and the flow is left with those of the last. A path that fails
 * is a result, not an error. */
drift_code paths_run(flow *f, const path_request *requests, size_t count, path_result *results,
                     drift_error *error);
/* The same, and each path is recorded in its own trajectory. */
drift_code paths_record(flow *f, const path_request *requests, size_t count, path_result *results,
                        trajectory *recordings, drift_error *error);
/* As paths_run for START_OFFSET and one engine and field, with each path's pieces given to the taker. */
drift_code paths_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                            const piece_taker *taker, drift_error *error);
/* For the engine and the field that the flow is prepared for. The start must be in the fluid, or on a wall.
 */
shift_request shift_request_at(const flow *f, cplx start, double distance, double accuracy);
/* The requests must all name one engine and one field. */
drift_code paths_displace(flow *f, const shift_request *requests, size_t count, shift_result *results,
                          drift_error *error);

#endif
