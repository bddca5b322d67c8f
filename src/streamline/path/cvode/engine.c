#include "streamline/path/cvode/engine.h"

#include "streamline/path/cvode/half_path.h"
#include "streamline/path/gap_search.h"

#include <stdlib.h>

#define DIVIDING_BITS 200 /* so that a particle can be followed to within 1e-20 of a stagnation point */

/* Follows h's streamline backwards and then forwards, from beside its body or from the deepest point of a
 * throat. A recorded path starts at x = 0, where its time is 0. Only PURPOSE_PIECES needs `pieces`. */
static drift_code follow_both_ways(half_path *h, const path_request *request, piece_list pieces[2],
                                   path_result *result, drift_error *error) {
    streamline *line = &h->line;
    cplx start = streamline_start(line, request, h->recording, result);
    h->accuracy = request->accuracy;
    for (int half = 0; half < 2 && !h->failed; half++) {
        h->direction = half ? 1 : -1;
        h->pieces = pieces ? &pieces[half] : NULL;
        streamline_place(line, start);
        if (line->in_throat) mpcx_set_d(&line->field->n->origin, line->throat.w);
        TRY(half_path_follow(h, error));
    }
    int visits = line->in_throat ? line->throat.visits : 1;
    result->status = h->failed ? PATH_FAILED : PATH_OK;
    result->xi = h->failed ? NAN : visits * h->xi;
    result->error = h->failed ? NAN : visits * half_path_error(h);
    result->exponent = h->time_exponent;
    return DRIFT_OK;
}

drift_code cvode_run(flow *f, const path_request *requests, size_t count, path_result *results,
                     trajectory *recording, drift_error *error) {
    adams *integrator = NULL;
    gap_windows windows = {0};
    path_purpose purpose = requests->integrand == INTEGRAND_U ? PURPOSE_U : PURPOSE_DRIFT;
    bool may_start_in_throat = !recording && requests->integrand == INTEGRAND_SPEED_SQUARED;
    drift_code code = DRIFT_OK;
    if (requests->integrand == INTEGRAND_OUTSIDE_GAPS) code = gap_windows_find(&windows, f, error);
    for (size_t i = 0; i < count && !code; i++) {
        half_path h = {.integrator = &integrator,
                       .purpose = purpose,
                       .alone = requests->alone,
                       .recording = recording ? recording + i : NULL,
                       .windows = windows};
        code = streamline_find(&h.line, f, &requests[i], may_start_in_throat, &results[i], error);
        /* The result of a dividing streamline already says that the drift is infinite. */
        if (!code && !h.line.divides) code = follow_both_ways(&h, &requests[i], NULL, &results[i], error);
        results[i].evaluations = h.line.evaluations;
    }
    adams_free(integrator);
    free(windows.list);
    return code;
}

/* Leaves the whole path in pieces[0], and makes the result's error relative. A path through a throat has no
 * pieces, only a drift. */
static drift_code find_pieces(half_path *h, const path_request *request, piece_list pieces[2],
                              path_result *result, drift_error *error) {
    h->purpose = h->line.in_throat ? PURPOSE_DRIFT : PURPOSE_PIECES;
    pieces[0].count = pieces[1].count = 0;
    TRY(follow_both_ways(h, request, pieces, result, error));
    pieces_join(&pieces[0], &pieces[1]);
    result->error /= h->line.in_throat ? result->xi : h->way;
    result->evaluations = h->line.evaluations;
    return pieces[0].short_of_memory ? NO_MEMORY(error) : DRIFT_OK;
}

drift_code cvode_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                            const piece_taker *taker, drift_error *error) {
    adams *integrator = NULL;
    piece_list pieces[2] = {0};
    drift_code code = DRIFT_OK;
    for (size_t i = 0; i < count && !code; i++) {
        half_path h = {.integrator = &integrator, .duration = taker->longest};
        code = streamline_find(&h.line, f, &requests[i], true, &results[i], error);
        if (!code) code = find_pieces(&h, &requests[i], pieces, &results[i], error);
        if (!code && !h.failed) taker->take(taker->data, i, &results[i], h.line.in_throat ? NULL : pieces);
    }
    adams_free(integrator);
    free(pieces[0].pieces);
    free(pieces[1].pieces);
    return code;
}

static drift_code displace(flow *f, const shift_request *d, adams **integrator, shift_result *result,
                           drift_error *error) {
    int wall;
    flow_locate(f, creal(d->start), cimag(d->start), &wall);
    half_path h = {.integrator = integrator,
                   .purpose = PURPOSE_TIMED,
                   .direction = d->distance < 0 ? -1 : 1,
                   .accuracy = d->accuracy,
                   .duration = fabs(d->distance),
                   .start_error = d->start_error,
                   .on_wall = wall >= 0};
    streamline *line = &h.line;
    TRY(streamline_through(line, f, d->start, 0, error));
    if (line->divides || h.on_wall) {
        TRY(streamline_through(line, f, d->start, DIVIDING_BITS, error));
        line->divides = true;
        mp_field_set_target(line->field, h.on_wall ? wall : line->body, 0, 0);
    }
    mp_field_place(line->field, creal(d->start), cimag(d->start));
    if (h.duration > 0) TRY(half_path_follow(&h, error));
    *result = (shift_result){h.failed ? CMPLX(NAN, NAN) : h.shift, half_path_error(&h)};
    return DRIFT_OK;
}

drift_code cvode_displace(flow *f, const shift_request *requests, size_t count, shift_result *results,
                          drift_error *error) {
    adams *integrator = NULL;
    drift_code code = DRIFT_OK;
    for (size_t i = 0; i < count && !code; i++)
        code = displace(f, &requests[i], &integrator, &results[i], error);
    adams_free(integrator);
    return code;
}
