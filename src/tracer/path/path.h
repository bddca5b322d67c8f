/* The tracer engine. It answers one question: where does the particle that is here at one time get to by
 * another?
 *
 * Its state is the displacement D in the laboratory, so that a small one keeps its digits, and the integral
 * of |u|^2, which in a potential flow is the drift xi of a whole path and does not cancel as that of u does.
 * In the field's frame the particle is at
 *
 *     base + D - frame_speed t x,   with D = 0 at the start.
 *
 * A path may begin or end at an infinite time. It is then followed in sigma, from -1 to 1, where
 *
 *     t = stretch sigma / (1 - sigma^2).
 *
 * A velocity that falls like a power of the distance is smooth in sigma at both ends, so a few steps cover
 * each tail, and no field needs a far form of its own. */
#ifndef DRIFT_TRACER_PATH_PATH_H
#define DRIFT_TRACER_PATH_PATH_H

#include "tracer/path/request.h"

/* Follows each. `trajectories` may be NULL, or has one for each path, which starts zeroed or is reused, and
 * which the caller clears. A result depends on its own request alone. */
drift_code tracer_follow(const path_context *context, const path_request *requests, size_t count,
                         path_result *results, trajectory *trajectories, drift_error *error);

#endif
