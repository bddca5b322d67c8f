/* Beside the motion of particle.h, CVODE integrates the time, the particle's shift in the laboratory, and the
 * integral xi of u^2 + v^2, by which errors are measured. */
#include "streamline/path/cvode/passage.h"

#include "streamline/margins.h"
#include "streamline/path/cvode/engine.h"
#include "streamline/path/cvode/particle.h"
#include "streamline/path/tail.h"

#include <float.h>
#include <stdlib.h>

/* A step's tolerance is this part of the accuracy, so that the estimates of all steps usually add up to less
 * than the whole. */
#define STEP_SHARE 0.002
#define FINEST_TOLERANCE 5e-16
#define LOOSEST_TOLERANCE 1e-8
#define LONGEST_STEP 0.5
/* A piece is a quintic, whose error goes like the sixth power of the step. The longest step is this times the
 * sixth root of the accuracy. */
#define PIECE_STEP_FACTOR 0.8
#define END_TOLERANCES 0.1 /* what may be left to come when a half path ends, in a step's tolerances */
#define MAX_STEPS 400000
#define DIVIDING_BITS 200 /* so that a particle can be followed to within 1e-20 of a stagnation point */

enum { STATE_TIME = STATE_INTEGRALS, STATE_SHIFT_RE, STATE_SHIFT_IM, STATE_XI, STATE_SIZE };

typedef struct {
    particle particle;
    adams *integrator;
    double longest_step;
    double state[STATE_SIZE], s;
    double min, way; /* a step may err by tolerance (least + xi), or for pieces tolerance (least + way) */
    bool for_pieces;
    int steps;
    /* So far: the errors of its clock and of its shift, from the steps' own estimates and the field's error.
     */
    double time_error, shift_error;
} traveller;

static bool rates(void *data, const double *state, double *out) {
    traveller *t = data;
    field_sample s;
    double dt_ds = out[STATE_TIME] = particle_rates(&t->particle, state, out, &s);
    out[STATE_SHIFT_RE] = creal(s.lab_velocity) * dt_ds;
    out[STATE_SHIFT_IM] = -cimag(s.lab_velocity) * dt_ds;
    out[STATE_XI] = norm(s.lab_velocity) * dt_ds;
    return isfinite(out[STATE_RE] + out[STATE_IM] + out[STATE_XI]);
}

static double allowed_error(const traveller *t, const double *state) {
    return t->particle.tolerance * (t->min + (t->for_pieces ? t->way : state[STATE_XI]));
}

static double speed(const traveller *t) {
    return sqrt(norm(t->particle.last.lab_velocity));
}

static void weights(void *data, const double *state, double *out) {
    const traveller *t = data;
    particle_weights(&t->particle, state, out);
    out[STATE_SHIFT_RE] = out[STATE_SHIFT_IM] = 1 / allowed_error(t, state);
    out[STATE_TIME] =
        fmin(speed(t) * out[STATE_SHIFT_RE], 1 / (4 * DBL_EPSILON * state[STATE_TIME] + DBL_MIN));
    out[STATE_XI] = DBL_MIN;
}

/* The field at the state's own place, since CVODE's last sample may have been at a trial point. */
static field_sample sample_here(traveller *t) {
    double unused[STATE_SIZE];
    field_sample s;
    particle_rates(&t->particle, t->state, unused, &s);
    return s;
}

static bool restart(traveller *t) {
    t->s = 0;
    return particle_restart(&t->particle, t->integrator, t->state, t->longest_step);
}

/* From the field's origin. */
static bool begin(traveller *t, double direction, double accuracy) {
    particle *moving = &t->particle;
    for (int k = 0; k < STATE_SIZE; k++) t->state[k] = 0;
    t->way = t->time_error = t->shift_error = t->steps = 0;
    moving->direction = direction;
    moving->tolerance = fmin(fmax(accuracy * STEP_SHARE, FINEST_TOLERANCE), LOOSEST_TOLERANCE);
    moving->looseness = 1;
    moving->length = 0;
    if (!restart(t)) return false;
    sample_here(t);
    return true;
}

static cplx shift_of(const double *state) {
    return CMPLX(state[STATE_SHIFT_RE], state[STATE_SHIFT_IM]);
}

static bool take_step(traveller *t) {
    const particle *moving = &t->particle;
    double time = t->state[STATE_TIME], s = t->s, local[STATE_SIZE];
    if (++t->steps == MAX_STEPS || !adams_step(t->integrator, t->state, &t->s) ||
        !adams_local_errors(t->integrator, local))
        return false;
    double duration = t->state[STATE_TIME] - time,
           margin = t->for_pieces ? MARGIN_CVODE_PIECES : MARGIN_CVODE_SHIFT;
    double delay = margin * (fabs(local[STATE_TIME]) +
                             sqrt(norm(particle_step_error(moving, local))) * duration / (t->s - s));
    if (!moving->line.divides) delay += duration * particle_field_error(moving);
    t->time_error += delay;
    t->shift_error += margin * sqrt(norm(shift_of(local))) + speed(t) * delay;
    return !particle_is_astray(moving);
}

/* The particle's place from the bodies, with x along its way out; or 0 if it is not yet far beyond them. */
static cplx place_far_out(const traveller *t) {
    const arrangement *a = &t->particle.line.flow->shape;
    cplx z = particle_place(&t->particle, t->state) * conj(a->turn);
    double x = -t->particle.direction * creal(z), y = fabs(cimag(z));
    return x > TAIL_CLEARANCE * fmax(a->extent, y) ? CMPLX(x, y) : 0;
}

/* ---- Pieces */

/* The laboratory velocity, and its rate of change W'' conj(W'). */
typedef struct {
    cplx velocity, acceleration;
} motion;

static motion motion_here(traveller *t) {
    field_sample s = sample_here(t);
    return (motion){s.lab_velocity, s.log_derivative * ldexp(norm(s.dW_dw), 2 * s.exponent)};
}

/* Hermite's quintic, in the form of pieces_add. Its displacements are conjugates, like the velocities.
 * Returns its value at the part theta of the step. */
static cplx add_quintic(piece_list *chain, double h, cplx displacement_over_step, motion from, motion to,
                        double theta) {
    cplx F[PIECE_TERMS - 1] = {displacement_over_step, h * from.velocity - displacement_over_step};
    F[2] = displacement_over_step - h * to.velocity - F[1];
    F[3] = h * h * from.acceleration / 2 + F[1] - F[2];
    F[4] = h * h * to.acceleration / 2 + F[1] + 2 * F[2] - F[3];
    pieces_add(chain, h, F);
    double p = theta * (1 - theta);
    return theta * F[0] + p * (F[1] + theta * F[2] + p * (F[3] + theta * F[4]));
}

/* Adds half a path to the result, whose error gets the absolute one in place. */
static drift_code follow_pieces(traveller *t, double longest, piece_list *chain, path_result *result,
                                drift_error *error) {
    particle *moving = &t->particle;
    double *state = t->state;
    motion from = motion_here(t);
    t->min = speed(t) * moving->length + DBL_MIN / DBL_EPSILON;
    chain->count = 0;
    for (;;) {
        if (t->steps % 16 == 0 && watch_stop(moving->line.flow->watch)) return STOPPED(error);
        double time = state[STATE_TIME], s = t->s, middle[STATE_SIZE];
        cplx shift = shift_of(state);
        if (!take_step(t) || !adams_interpolate(t->integrator, (s + t->s) / 2, 0, middle)) break;
        motion to = motion_here(t);
        double duration = state[STATE_TIME] - time;
        cplx moved = shift_of(state) - shift, far = place_far_out(t);
        cplx on_quintic = add_quintic(chain, moving->direction * duration, moving->direction * conj(moved),
                                      from, to, (middle[STATE_TIME] - time) / duration);
        t->shift_error += cabs(on_quintic - moving->direction * conj(shift_of(middle) - shift));
        from = to;
        t->way += cabs(moved);
        double cut_error =
            far != 0 ? pieces_cut_error(creal(far), cimag(far), speed(t), state[STATE_XI], t->way, longest)
                     : INFINITY;
        if (cut_error < moving->tolerance * t->way) {
            result->xi += state[STATE_XI];
            result->error += t->shift_error + cut_error;
            return DRIFT_OK;
        }
        /* After a long stay in a gap, the sums are too large to show a short step. They start again from 0.
         */
        bool coarse = DBL_EPSILON * state[STATE_TIME] > moving->tolerance * duration;
        if (!coarse && !particle_needs_restart(moving, state)) continue;
        state[STATE_TIME] = state[STATE_SHIFT_RE] = state[STATE_SHIFT_IM] = 0;
        if (!restart(t)) break;
    }
    result->status = PATH_FAILED;
    return DRIFT_OK;
}

static drift_code follow_both_ways(traveller *t, flow *f, const path_request *request, double longest,
                                   piece_list chains[2], path_result *result, drift_error *error) {
    streamline *line = &t->particle.line;
    TRY(streamline_find(line, f, request, true, result, error));
    if (line->in_throat) {
        path_request for_drift = *request;
        for_drift.integrand = INTEGRAND_SPEED_SQUARED;
        TRY(cvode_run(f, &for_drift, 1, false, result, NULL, error));
        result->error /= result->xi;
        return DRIFT_OK;
    }
    cplx start = streamline_start(line, request, false, result);
    double way = 0;
    t->longest_step = fmin(LONGEST_STEP, PIECE_STEP_FACTOR * pow(request->accuracy, 1.0 / 6));
    for (int half = 0; half < 2 && result->status == PATH_OK; half++) {
        int exponent;
        streamline_place(line, start);
        if (streamline_settle(line, &exponent) && begin(t, half ? 1 : -1, request->accuracy))
            TRY(follow_pieces(t, longest, &chains[half], result, error));
        else
            result->status = PATH_FAILED;
        way += t->way;
    }
    pieces_join(&chains[0], &chains[1]);
    result->error /= way;
    result->evaluations = line->evaluations;
    f->progress.paths_done++;
    return chains[0].short_of_memory ? NO_MEMORY(error) : DRIFT_OK;
}

drift_code cvode_run_pieces(flow *f, const path_request *requests, size_t count, path_result *results,
                            const piece_taker *taker, drift_error *error) {
    traveller t = {.for_pieces = true};
    piece_list chains[2] = {0};
    t.integrator = adams_new((adams_problem){STATE_SIZE, rates, weights, &t});
    drift_code code = t.integrator ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i++) {
        code = follow_both_ways(&t, f, &requests[i], taker->longest, chains, &results[i], error);
        if (!code && results[i].status == PATH_OK)
            taker->take(taker->data, i, &results[i], t.particle.line.in_throat ? NULL : chains);
    }
    adams_free(t.integrator);
    free(chains[0].pieces);
    free(chains[1].pieces);
    return code;
}

/* ---- Displacements */

/* Takes the state back to where the time was `duration`, within the last step, by Newton's method. */
static bool go_back_to(traveller *t, double duration, double s_before) {
    double s = t->s, slope[STATE_SIZE];
    for (int i = 0; i < 8; i++) {
        if (!adams_interpolate(t->integrator, s, 1, slope)) return false;
        s = fmin(fmax(s - (t->state[STATE_TIME] - duration) / slope[STATE_TIME], s_before), t->s);
        if (!adams_interpolate(t->integrator, s, 0, t->state)) return false;
    }
    return true;
}

/* Whether the particle will move with the bodies for the time that is left: it has all but reached a
 * stagnation point along a dividing streamline, as nearly as the field can follow it, or it is too slow to go
 * anywhere. */
static bool is_held(const traveller *t, double time_left) {
    const particle *moving = &t->particle;
    double frame_speed = ldexp(sqrt(norm(moving->last.dW_dw)), moving->last.exponent);
    double allowed = END_TOLERANCES * allowed_error(t, t->state);
    if (!(moving->length > 0) || frame_speed * time_left < DBL_EPSILON * fmin(moving->length, t->min))
        return true;
    return moving->line.divides && (moving->length < allowed || CLEARANCE * particle_field_error(moving) > 1);
}

/* Leaves the shift, as if time ran forwards, in the state. False if the path has failed. */
static bool follow_for(traveller *t, double duration, double *rest_error, const watch *w) {
    particle *moving = &t->particle;
    double *state = t->state;
    while (!is_held(t, duration - state[STATE_TIME])) {
        double s_before = t->s;
        if ((t->steps % 16 == 0 && watch_stop(w)) || !take_step(t)) return false;
        if (state[STATE_TIME] >= duration) {
            *rest_error = speed(t) * (4 * DBL_EPSILON * duration + t->time_error);
            return go_back_to(t, duration, s_before);
        }
        cplx far = place_far_out(t);
        *rest_error = TAIL_BOUND * speed(t) * creal(far);
        if (far != 0 && *rest_error < END_TOLERANCES * allowed_error(t, state)) return true;
        if (particle_needs_restart(moving, state) && !restart(t)) return false;
    }
    cplx with_the_bodies = moving->line.flow->shape.turn;
    double time_left = duration - state[STATE_TIME];
    state[STATE_SHIFT_RE] += creal(with_the_bodies) != 0 ? time_left * creal(with_the_bodies) : 0;
    state[STATE_SHIFT_IM] += cimag(with_the_bodies) != 0 ? time_left * cimag(with_the_bodies) : 0;
    *rest_error = moving->line.divides && moving->length > 0 ? moving->length : 0;
    return true;
}

static drift_code displace(traveller *t, flow *f, displacement *d, drift_error *error) {
    streamline *line = &t->particle.line;
    int wall;
    flow_locate(f, creal(d->start), cimag(d->start), &wall);
    TRY(streamline_through(line, f, d->start, 0, error));
    if (line->divides || wall >= 0) {
        TRY(streamline_through(line, f, d->start, DIVIDING_BITS, error));
        line->divides = true;
        mp_field_aim(line->field, wall >= 0 ? wall : line->body, 0, 0);
    }
    mp_field_place(line->field, creal(d->start), cimag(d->start));
    double direction = d->distance < 0 ? -1 : 1, rest_error = 0;
    int exponent;
    t->particle.start_error = d->start_error;
    bool going = begin(t, direction, d->accuracy);
    /* A start that is on a wall within rounding is put on it exactly. */
    if (going && wall >= 0 && !is_held(t, fabs(d->distance)) &&
        t->particle.length > sqrt(DBL_EPSILON) * t->min)
        going = streamline_settle(line, &exponent) && begin(t, direction, d->accuracy);
    going = going && (d->distance == 0 || follow_for(t, fabs(d->distance), &rest_error, f->watch));
    if (!going && watch_stop(f->watch)) return STOPPED(error);
    d->shift =
        isinf(cabs(shift_of(t->state)))
            ? CMPLX(d->distance, -cimag(d->start) + cimag(f->shape.centre) +
                                     cimag(particle_place(&t->particle, t->state) * conj(f->shape.turn)))
            : direction * shift_of(t->state) * conj(f->shape.turn);
    if (!going) d->shift = CMPLX(NAN, NAN);
    d->error = t->shift_error + rest_error;
    return DRIFT_OK;
}

drift_code cvode_displace(flow *f, displacement *particles, size_t count, drift_error *error) {
    traveller t = {.min = f->shape.smallest_radius, .longest_step = LONGEST_STEP};
    t.integrator = adams_new((adams_problem){STATE_SIZE, rates, weights, &t});
    drift_code code = t.integrator ? DRIFT_OK : NO_MEMORY(error);
    for (size_t i = 0; i < count && !code; i++, f->progress.paths_done++)
        code = displace(&t, f, &particles[i], error);
    adams_free(t.integrator);
    return code;
}
