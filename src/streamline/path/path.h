/* Particle paths: a batch of requests in, their drifts out. */
#ifndef DRIFT_STREAMLINE_PATH_PATH_H
#define DRIFT_STREAMLINE_PATH_PATH_H

#include "streamline/flow/flow.h"
#include "streamline/path/dense/trajectory.h"
#include "streamline/path/passage.h"

/* A path that fails is a result, not an error. Those of START_OFFSET are taken as the nodes of a quadrature:
 * their estimates hold for a sum over them, though a rare one is itself out by more. */
drift_code paths_run(flow *f, drift_engine engine, const path_request *requests, size_t count,
                     path_result *results, drift_error *error);
/* The same with estimates that hold for each path. With a trajectory, which records the path, count must
 * be 1. */
drift_code paths_run_alone(flow *f, drift_engine engine, const path_request *requests, size_t count,
                           path_result *results, trajectory *recording, drift_error *error);
/* As paths_run for START_OFFSET, with each path's pieces given to the taker. */
drift_code paths_run_pieces(flow *f, drift_engine engine, const path_request *requests, size_t count,
                            path_result *results, const piece_taker *taker, drift_error *error);
/* The starts must be in the fluid, or on a wall. */
drift_code paths_displace(flow *f, drift_engine engine, displacement *particles, size_t count,
                          drift_error *error);

#endif
