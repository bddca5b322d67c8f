#include "job/measurement.h"

#include "streamline/path/path.h"

drift_code measurement_follow(const measurement *m, const measure_job *job, drift_engine engine,
                              const path_request *requests, size_t count, void *results, drift_error *error) {
    if (m->follow) return m->follow(job, engine, requests, count, results, error);
    return paths_run(job->flow, engine, requests, count, results, error);
}

size_t measurement_result_size(const measurement *m, const settings *s) {
    return m->result_size ? m->result_size(s) : sizeof(path_result);
}

typedef struct {
    const measurement *measurement;
    const measure_job *job;
} local_run;

static drift_code run_here(void *data, flow *f, drift_engine engine, const path_request *requests,
                           size_t count, void *results, drift_error *error) {
    const local_run *here = data;
    (void)f;
    return measurement_follow(here->measurement, here->job, engine, requests, count, results, error);
}

drift_code measurement_compute(const measurement *m, const measure_job *job, record *result,
                               drift_error *error) {
    measure_job own = *job;
    runner here = {run_here, &(local_run){m, &own}};
    if (!own.runner) own.runner = &here;
    return m->compute(&own, result, error);
}
