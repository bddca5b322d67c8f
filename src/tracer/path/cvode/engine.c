#include "tracer/path/cvode/engine.h"

#include "numerics/adams.h"
#include "tracer/flow/gaps.h"
#include "tracer/path/course.h"

/* Adams's steps are many and short, and its estimates are of its own order, so each is allowed less error. */
#define MORE_STEPS 30
#define STEP_SHARE 0.02
#define FIRST_STEP 1e-6 /* of the longest that is safe */
#define STEPS_BETWEEN_WATCHES 64

/* CVODE's own time is the distance in sigma from the start. The state holds sigma itself, which near 0 has
 * more digits. */
enum { ENERGY = 3, SIGMA };

typedef struct {
    const path_context *context;
    course course;
    double direction; /* of sigma: 1 or -1 */
    double longest;   /* that the step in hand may be */
    probes at;
    double pace; /* at the latest place, as course.h has it */
} particle;

static bool find_rates(void *data, const double *state, double *rates) {
    particle *p = data;
    const path_request *r = p->course.request;
    const tracer_field *field = p->context->field;
    if (fabs(state[SIGMA] - p->course.sigma) > p->longest) return false;
    double sigma = state[SIGMA], time = time_of_sigma(r->stretch, sigma);
    double remainder = fmax((1 - sigma) * (1 + sigma), LEAST_REMAINDER);
    double time_rate = r->stretch == 0 ? 1 : r->stretch * (1 + sigma * sigma) / (remainder * remainder);
    vector3 place = add3(r->base, (vector3){state[0] - field->frame_speed * time, state[1], state[2]});
    batch_row found[3];
    probes_set(&p->at, 0, place);
    p->at.time[0] = time;
    field->velocity(field, &p->at, found);
    vector3 u = batch_vector(found, 0);
    for (int k = 0; k < 3; k++) rates[k] = p->direction * time_rate * found[k][0];
    rates[ENERGY] = p->direction * time_rate * dot3(u, u) *
                    (1 - gaps_window(p->context->windows, p->context->window_count, place));
    rates[SIGMA] = p->direction;
    rates[SIGMA + 1] = 0;
    p->pace = time_rate *
              (field->frame_speed == 0 ? 1 : length3(subtract3(u, (vector3){field->frame_speed, 0, 0})));
    p->course.result->evaluations++;
    return isfinite(rates[ENERGY]);
}

/* No step can be more accurate than the rounding of the state. */
static void find_weights(void *data, const double *state, double *weights) {
    const path_request *r = ((const particle *)data)->course.request;
    for (int k = 0; k < ADAMS_LARGE; k++)
        weights[k] = k > ENERGY ? 1
                                : 1 / (STEP_SHARE * (k == ENERGY ? r->energy_tolerance : r->tolerance) +
                                       4 * DBL_EPSILON * fabs(state[k]));
}

/* Interpolates CVODE's own polynomial at Chebyshev's points, by divided differences. */
static bool add_piece(const particle *p, adams *solver, double from, double to) {
    double nodes[PIECE_TERMS], state[ADAMS_LARGE];
    vector3 values[PIECE_TERMS];
    for (int j = 0; j < PIECE_TERMS; j++) {
        nodes[j] = (1 - cos(PI * j / (PIECE_TERMS - 1))) / 2;
        adams_interpolate(solver, fmin(from + nodes[j] * (to - from), to), 0, state);
        values[j] = (vector3){state[0], state[1], state[2]};
    }
    for (int order = 1; order < PIECE_TERMS; order++)
        for (int j = PIECE_TERMS - 1; j >= order; j--)
            values[j] = scale3(1 / (nodes[j] - nodes[j - order]), subtract3(values[j], values[j - 1]));
    return trajectory_append(p->course.trajectory, p->course.sigma, p->direction * (to - from), nodes,
                             values);
}

/* At the place of the latest rates. */
static double longest_step(particle *p) {
    batch_row clearance, length;
    p->context->field->surroundings(p->context->field, &p->at, clearance, length);
    return course_longest_step(&p->course, clearance[0], length[0], p->pace);
}

static drift_code follow(particle *p, adams *solver, drift_error *error) {
    course *c = &p->course;
    double state[ADAMS_LARGE] = {[SIGMA] = c->sigma}, spare[ADAMS_LARGE], elapsed = 0,
           total = fabs(c->end - c->sigma);
    if (total == 0) return DRIFT_OK;
    p->direction = copysign(1, c->end - c->sigma);
    p->longest = 0;
    p->at.neglect[0] = c->request->neglect;
    c->steps_left *= MORE_STEPS;
    double longest = find_rates(p, state, spare) ? fmin(longest_step(p), total) : 0;
    bool going = longest > 0 && adams_start(solver, state, FIRST_STEP * longest, total);
    for (unsigned steps = 1; going; steps++) {
        double before = elapsed;
        if (steps % STEPS_BETWEEN_WATCHES == 0 && watch_stop(p->context->watch)) return STOPPED(error);
        p->longest = longest;
        if (!adams_step(solver, state, &elapsed, spare)) break;
        if (elapsed >= total) adams_interpolate(solver, elapsed = total, 0, state);
        if (c->trajectory && !add_piece(p, solver, before, elapsed)) return NO_MEMORY(error);
        c->result->shift = (vector3){state[0], state[1], state[2]};
        c->result->energy = state[ENERGY];
        double sigma = elapsed == total ? c->end : state[SIGMA];
        if (course_advance(c, sigma, p->context->field->frame_speed)) return DRIFT_OK;
        going = (longest = longest_step(p)) > 0;
    }
    course_lose(c);
    return DRIFT_OK;
}

drift_code follow_by_cvode(const path_context *context, const path_request *requests, size_t count,
                           path_result *results, trajectory *trajectories, drift_error *error) {
    particle p = {context, .at.count = 1};
    adams *solver = NULL;
    if (!adams_prepare(&solver, (adams_problem){ADAMS_LARGE, find_rates, find_weights, &p}))
        return NO_MEMORY(error);
    drift_code code = DRIFT_OK;
    for (int i = 0; i < BATCH; i++) { /* the lanes that are not used should cost nothing */
        probes_set(&p.at, i, (vector3){0, FAR_AWAY, 0});
        p.at.neglect[i] = INFINITY;
    }
    for (size_t i = 0; i < count && !code; i++) {
        p.course = course_begin(&requests[i], &results[i], trajectories ? &trajectories[i] : NULL);
        code = follow(&p, solver, error);
    }
    adams_free(solver);
    return code;
}
