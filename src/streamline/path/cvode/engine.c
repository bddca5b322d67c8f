#include "streamline/path/cvode/engine.h"

#include "streamline/path/cvode/half_path.h"
#include "streamline/path/gap_search.h"

/* From a start beside the body, or from the deepest point of a throat, backwards and then forwards. A
 * recorded path starts at x = 0, where its time is 0. */
static drift_code follow_both_ways(follower *p, flow *f, const path_request *request, path_result *result,
                                   drift_error *error) {
    streamline *line = &p->particle.line;
    bool may_start_in_throat = !p->recording && request->integrand == INTEGRAND_SPEED_SQUARED;
    TRY(streamline_find(line, f, request, may_start_in_throat, result, error));
    if (line->divides) return DRIFT_OK; /* the result already says that the drift is infinite */

    cplx start = streamline_start(line, request, p->recording, result);
    for (int direction = -1; direction <= 1 && !p->failed; direction += 2) {
        int exponent = 0;
        streamline_place(line, start);
        if (line->in_throat) mpcx_set_d(&line->field->n->origin, line->throat.w);
        p->failed = !streamline_settle(line, &exponent);
        p->particle.time_exponent = line->in_throat ? -exponent : 0;
        if (!p->failed) TRY(follow(p, direction, error));
    }
    int visits = line->in_throat ? line->throat.visits : 1;
    result->status = p->failed ? PATH_FAILED : PATH_OK;
    result->xi = p->failed ? NAN : visits * p->xi;
    result->error = p->failed ? NAN : visits * follower_error(p);
    result->exponent = p->particle.time_exponent;
    return DRIFT_OK;
}

drift_code cvode_run(flow *f, const path_request *requests, size_t count, bool alone, path_result *results,
                     trajectory *recording, drift_error *error) {
    follower p = {.alone = alone, .recording = recording};
    drift_code code = follower_init(&p) ? DRIFT_OK : NO_MEMORY(error);
    if (!code && requests->integrand == INTEGRAND_OUTSIDE_GAPS) code = gap_windows_find(&p.windows, f, error);
    for (size_t i = 0; i < count && !code; i++) {
        p.accuracy = requests[i].accuracy;
        p.integrand = (path_integrand)requests[i].integrand;
        p.xi = p.signed_step_errors = p.step_errors = p.error = 0;
        p.failed = false;
        code = follow_both_ways(&p, f, &requests[i], &results[i], error);
        results[i].evaluations = p.particle.line.evaluations;
        f->progress.paths_done++;
    }
    follower_clear(&p);
    return code;
}
