#include "tracer/path/path.h"

#include "tracer/path/cvode/engine.h"
#include "tracer/path/simd/engine.h"

drift_code tracer_follow(const path_context *context, const path_request *requests, size_t count,
                         path_result *results, trajectory *trajectories, drift_error *error) {
    path_engine *engine =
        context->engine == DRIFT_ENGINE_CVODE ? follow_by_cvode : KERNEL_CHOICE(follow_in_lanes);
    return engine(context, requests, count, results, trajectories, error);
}
