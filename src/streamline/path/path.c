#include "streamline/path/path.h"

#include "streamline/margins.h"
#include "streamline/path/cvode/engine.h"
#include "streamline/path/near_wall.h"
#include "streamline/path/simd/engine.h"
#include "streamline/path/simd/start.h"

#include <float.h>
#include <string.h>

/* A step's own estimate can miss the fine detail along an outline, so a single path works this much finer. */
#define TIGHTENING_ALONG_OUTLINES 30

/* A particle on a wall, on a dividing streamline or in an eddy has an infinite drift, and needs no engine.
 * This presets the result for that case, and sets the body of a request that starts from a height. */
static bool never_leaves(const flow *f, path_request *request, path_result *result) {
    int wall = -1;
    *result = (path_result){.status = PATH_INFINITE, .xi = INFINITY, .y0 = NAN, .y0_image = NAN};
    if (request->start == START_Y0) {
        flow_locate(f, 0, request->value, &wall);
        if (f->methods->is_in_eddy && f->methods->is_in_eddy(f, 0, request->value)) wall = 0;
        result->y0 = request->value;
    } else if (request->start == START_HEIGHT) {
        request->body = flow_nearest_height(f, request->value);
        if (request->value == f->dividing_heights[request->body]) wall = request->body;
    }
    if (wall >= 0) result->y_inf = f->dividing_heights[wall];
    return wall >= 0;
}

/* The relative error of the far field W_lab = mu / z. By Green's theorem, a residual e on the walls changes
 * 2 pi mu by the integral of e times the speed along them. That of the speed alone is twice the range of the
 * potential on each wall, which is at most 4 radii for a lone body. */
static double dipole_error(const flow *f) {
    double radii = 0;
    for (int k = 0; k < f->shape.count; k++) radii += f->shape.cylinders[k].radius;
    double misfit = f->facts.mean_error > 0 ? f->facts.mean_error : f->facts.height_error;
    return flow_has_converged(f) ? 0 : 8 * radii * misfit / (2 * PI * flow_dipole(f));
}

/* A path through a throat is followed only until it is out. The drift that this omits grows like -log(flux)
 * at each of four stagnation points, while the whole drift grows like 1 / flux. So the relative error is
 * greatest in the shallowest throat, where it is 200 / 4e15. */
#define OUTSIDE_THROAT 5e-14

/* The relative error that no engine's own estimate holds. */
static double rounding_of(const path_result *result) {
    return MARGIN_ROUNDING * DBL_EPSILON + (result->exponent ? OUTSIDE_THROAT : 0);
}

/* Adds the errors of a field that has not converged. Such a field cannot tell which streamline divides, and
 * its dipole is wrong, which changes every drift. */
static void allow_for_field(const flow *f, const path_request *request, path_result *result) {
    int wall = -1;
    if (request->start == START_Y0) flow_locate(f, 0, request->value, &wall);
    bool may_divide =
        request->start != START_OFFSET && fabs(result->offset) < CLEARANCE * f->facts.height_error;
    if (may_divide && wall < 0) result->error = INFINITY;
    if (result->status != PATH_OK) return;
    result->error += fabs(result->xi) * 2 * dipole_error(f);
    /* Among a quadrature's nodes the ripples' errors change sign, and what is left is the dipole's. */
    if (request->alone)
        result->error += MARGIN_RIPPLE * facts_ripple_error(&f->facts, result->xi, result->offset);
}

static drift_code run_engine(flow *f, const path_request *requests, size_t count, path_result *results,
                             trajectory *recording, drift_error *error) {
    return (requests->engine == DRIFT_ENGINE_FAST ? simd_run : cvode_run)(f, requests, count, results,
                                                                          recording, error);
}

/* The paths that the last extrapolation was made from, which the next may share. */
typedef struct {
    path_request first;
    path_result found[NEAR_WALL_PATHS];
} known_paths;

static drift_code extrapolate(flow *f, const near_wall *plan, known_paths *known, path_result *result,
                              drift_error *error) {
    const path_result *found = known->found;
    double drifts[NEAR_WALL_PATHS], relative;
    if (!near_wall_starts_from(plan, &known->first)) {
        memset(known->found, 0, sizeof known->found);
        TRY(run_engine(f, plan->requests, NEAR_WALL_PATHS, known->found, NULL, error));
        known->first = plan->requests[0];
    }
    for (int k = 0; k < NEAR_WALL_PATHS; k++) drifts[k] = found[k].status == PATH_OK ? found[k].xi : NAN;
    *result = found[0];
    result->xi = near_wall_value(plan, drifts, found[0].error / found[0].xi, &relative);
    result->error = relative * result->xi;
    result->status = isnan(result->xi) ? PATH_FAILED : PATH_OK;
    result->offset = plan->offset;
    result->y_inf = f->dividing_heights[plan->requests[0].body] + plan->offset;
    result->evaluations = 0; /* since a result may not depend on whether it has shared them */
    return DRIFT_OK;
}

/* Whether an engine can take the two in one batch. */
static bool are_alike(const path_request *a, const path_request *b) {
    return a->start == b->start && a->integrand == b->integrand && a->fineness == b->fineness &&
           a->engine == b->engine && a->alone == b->alone;
}

/* The requests go to the engine in batches. A batch ends before a request that is unlike it, or at one that
 * needs no engine, or that is too near a wall for one. */
static drift_code run(flow *f, const path_request *requests, size_t count, path_result *results,
                      trajectory *recording, drift_error *error) {
    enum { BATCH = 384 };
    path_request batch[BATCH];
    known_paths known = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        TRY(flow_choose(f, (drift_engine)requests[first].engine, requests[first].fineness, error));
        size_t size = 0;
        bool near = false;
        near_wall plan;
        for (; size < BATCH && end == first + size && end < count &&
               are_alike(&requests[end], &requests[first]);
             end++) {
            batch[size] = requests[end];
            if (batch[size].alone && f->fit_tolerance > 0) batch[size].accuracy /= TIGHTENING_ALONG_OUTLINES;
            if (never_leaves(f, &batch[size], &results[end])) continue;
            near = !recording && near_wall_plan(f, &batch[size], &plan);
            if (!near) size++;
        }
        if (size)
            TRY(run_engine(f, batch, size, results + first, recording ? recording + first : NULL, error));
        if (near) TRY(extrapolate(f, &plan, &known, &results[end - 1], error));
        for (size_t i = first; i < end; i++) {
            if (results[i].status == PATH_OK)
                results[i].error += rounding_of(&results[i]) * fabs(results[i].xi);
            if (!flow_has_converged(f)) allow_for_field(f, &requests[i], &results[i]);
        }
    }
    return DRIFT_OK;
}

drift_code paths_run(flow *f, const path_request *requests, size_t count, path_result *results,
                     drift_error *error) {
    return run(f, requests, count, results, NULL, error);
}

drift_code paths_record(flow *f, const path_request *requests, size_t count, path_result *results,
                        trajectory *recordings, drift_error *error) {
    for (size_t i = 0; i < count; i++) recordings[i].count = 0;
    return run(f, requests, count, results, recordings, error);
}

drift_code paths_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                            const piece_taker *taker, drift_error *error) {
    TRY(flow_choose(f, (drift_engine)requests->engine, requests->fineness, error));
    for (size_t i = 0; i < count; i++) results[i] = (path_result){.y0 = NAN, .y0_image = NAN};
    TRY((requests->engine == DRIFT_ENGINE_FAST ? simd_run_pieces : cvode_run_pieces)(f, requests, count,
                                                                                     results, taker, error));
    double far_error = dipole_error(f);
    for (path_result *r = results; r < results + count; r++)
        r->error +=
            rounding_of(r) + far_error +
            (r->xi > 0 ? MARGIN_RIPPLE_PIECES * facts_ripple_error(&f->facts, r->xi, r->offset) / r->xi : 0);
    return DRIFT_OK;
}

/* A fitted field is pinned at its stagnation points, but a start beside a wall has the misfit there, and is
 * on another streamline by so much. The misfit changes sign along the wall within about this part of the
 * radius, so it dies away from the wall like a row of dipoles. */
#define MISFIT_LENGTH 0.125

typedef struct {
    const flow *flow;
    cplx start;
    double share; /* of the misfit on a wall that is left at the start: the greatest so far */
} misfit_search;

/* A clearance is only roughly a distance, so the search goes a radius further than it needs to. */
static double add_misfit(void *data, int body) {
    misfit_search *s = data;
    const flow *f = s->flow;
    double length = MISFIT_LENGTH * f->shape.cylinders[body].radius;
    double clearance = f->methods->clearance(f, body, creal(s->start), cimag(s->start));
    s->share = fmax(s->share, length / (length + fabs(clearance)));
    return 1 + MISFIT_LENGTH / s->share;
}

shift_request shift_request_at(const flow *f, cplx start, double distance, double accuracy) {
    misfit_search s = {f, start, 0};
    if (f->facts.mean_error > 0) circle_tree_search(f->shape.tree, start, INFINITY, add_misfit, &s);
    double start_error = MARGIN_START * s.share * s.share * f->facts.height_error;
    return (shift_request){start, distance, accuracy, start_error, (int32_t)f->prepared_for, f->fineness};
}

drift_code paths_displace(flow *f, const shift_request *requests, size_t count, shift_result *results,
                          drift_error *error) {
    TRY(flow_choose(f, (drift_engine)requests->engine, requests->fineness, error));
    TRY((requests->engine == DRIFT_ENGINE_FAST ? simd_displace : cvode_displace)(f, requests, count, results,
                                                                                 error));
    double far_error = dipole_error(f);
    simd_context context; /* which finds the starts' streamlines, if the field has not converged */
    if (far_error != 0) TRY(simd_context_init(&context, f, error));
    for (size_t i = 0; i < count; i++) {
        double size = cabs(results[i].shift);
        if (isfinite(size)) results[i].error += MARGIN_ROUNDING * DBL_EPSILON * size;
        if (far_error == 0) continue;
        double offset = simd_streamline_through(&context, requests[i].start).offset;
        results[i].error += far_error * size + MARGIN_RIPPLE * facts_ripple_error(&f->facts, size, offset);
    }
    return DRIFT_OK;
}
