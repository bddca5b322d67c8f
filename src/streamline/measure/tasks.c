#include "streamline/measure/tasks.h"

#include "streamline/path/near_wall.h"
#include "streamline/path/path.h"

#define BLOCK_IN_LANES 96        /* eight times as many paths as fill the widest kernel's lanes */
#define BLOCK_OF_QUADRATURES 384 /* which take a microsecond or two each, so fewer are not worth a thread */

drift_code follow_paths(const measure_job *job, const void *requests, size_t count, void *results,
                        drift_error *error) {
    return paths_run(job->flow, requests, count, results, error);
}

/* CVODE follows one path at a time. But beside a fitted wall, those of a block share the paths from which
 * they are extrapolated. */
size_t block_of_paths(const flow *f, drift_engine engine) {
    return engine == DRIFT_ENGINE_FAST ? BLOCK_IN_LANES : f->fit_tolerance > 0 ? NEAR_WALL_PATHS : 1;
}

/* Only a field that knows its stagnation points has their rounding, and has its drifts by quadrature. */
size_t block_of_requests(const flow *f, const path_request *first) {
    bool by_quadrature = first->engine == DRIFT_ENGINE_FAST && first->integrand == INTEGRAND_SPEED_SQUARED &&
                         f->scales.stagnation_rounding > 0 && isfinite(f->scales.stagnation_rounding);
    return by_quadrature ? BLOCK_OF_QUADRATURES : block_of_paths(f, (drift_engine)first->engine);
}

drift_code ask_for_paths(const measure_job *job, const path_request *requests, size_t count,
                         path_result *results, drift_error *error) {
    if (!count) return DRIFT_OK;
    request_batch batch = {follow_paths,
                           sizeof *requests,
                           sizeof *results,
                           block_of_requests(job->flow, requests),
                           requests,
                           results,
                           count};
    return job_run(job, &batch, error);
}
