/* What passage.h is asked. */
#ifndef DRIFT_TRACER_PATH_TRACKS_REQUEST_H
#define DRIFT_TRACER_PATH_TRACKS_REQUEST_H

#include "tracer/flow/tracks/flow.h"
#include "tracer/path/path.h"

#define MAX_PIECE_STEPS 1e5 /* of one particle, between two samples */
#define PATHS_AT_ONCE 256   /* that the engine is given */

typedef struct {
    vector3 shift;  /* NaN if the particle is lost */
    double closest; /* as in path_result, so far */
} passage_result;

typedef struct {
    tracks_flow *flow;
    drift_engine engine;
    const watch *watch;
    int digits;
    double start;
    const double *ends; /* times, all on one side of the start, each at least as far from it as the last */
    size_t end_count;
    const vector3 *places; /* at the start, and in the fluid */
    size_t count;
    passage_result *results; /* [place][end] */
} passage;

static inline void passage_clear_results(const passage *p) {
    for (size_t i = 0; i < p->count * p->end_count; i++) p->results[i] = (passage_result){.closest = 1};
}

/* The absolute error that is allowed in one step, where a body of this radius goes so far. Few particles are
 * near a lone body, so its steps can be finer at little cost, which spares long records a third run. */
static inline double step_tolerance(const tracks_flow *f, int digits, double radius, double travel) {
    double share = f->interaction == INTERACTION_NONE ? 0.1 : 1;
    return fmax(share * pow(10, -digits) * radius, 0.1 * DBL_EPSILON * f->motion->extent) *
           fmin(travel / radius, 1);
}

/* For a whole piece, and as yet with no place. */
static inline path_request piece_request(int digits, double tolerance) {
    return (path_request){.to = 1,
                          .tolerance = tolerance,
                          .energy_tolerance = 1e100,
                          .max_steps = MAX_PIECE_STEPS,
                          .caution = caution_for(digits)};
}

/* A step's error may leave a particle just within a wall. This is the move that mirrors it in that wall. */
static inline vector3 out_of_ball(vector3 place, ball body) {
    vector3 r = subtract3(place, body.centre);
    return dot3(r, r) < body.radius * body.radius ? scale3(2 * (body.radius / length3(r) - 1), r)
                                                  : (vector3){0};
}

#endif
