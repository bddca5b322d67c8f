/* Beside the motion of particle.h, CVODE integrates the laboratory velocity (u, v) and the time:
 *
 *     dxi/ds = (u^2 + v^2) dt/ds,   dx/ds = u dt/ds,   dy/ds = v dt/ds,   dt/ds > 0.
 *
 * (x, y) is the particle's shift so far, as if time ran forwards. Over a whole path both xi and x tend to the
 * drift, as request.h explains, so a drift needs only those two. A passage, which here means PURPOSE_PIECES
 * or PURPOSE_TIMED, needs all four.
 *
 * One step may err by tolerance * scale:
 *
 *     purpose   in      scale                    min_scale                    the half path ends when
 *     DRIFT     xi      max(xi, min_scale)       dxi/ds at the start          tail.h knows the rest
 *     U         xi, x   max(xi, min_scale)       1                            tail.h knows the rest
 *     PIECES    x, y    min_scale + way so far   |(u, v)| l at the start      the rest is negligible
 *     TIMED     x, y    min_scale + xi           the smallest body's radius   the time is up
 *
 * A drift may also start in a throat: the deepest point of its way through a narrow gap, where it spends
 * nearly all its time. It is then followed only until it is out, and has no tail. */
#include "streamline/path/cvode/half_path.h"

#include "streamline/margins.h"
#include "streamline/path/cvode/particle.h"
#include "streamline/path/tail.h"

#include <float.h>
#include <string.h>

/* A step's tolerance is this fraction of the path's accuracy, so that the errors of all steps usually add up
 * to less than that. For PURPOSE_U it is the accuracy itself. */
#define STEP_SHARE_NODE 0.025
#define STEP_SHARE_ALONE 0.001
#define STEP_SHARE_PASSAGE 0.002

#define MIN_TOLERANCE 5e-16
#define MAX_TOLERANCE_DRIFT 1e-7 /* beyond it, steps are too long for their error estimates */
#define MAX_TOLERANCE_PASSAGE 1e-8
#define MAX_TOLERANCE_RECORDING 1e-12 /* since the knots are interpolated, which magnifies their errors */
#define MAX_TOLERANCE_FAR_AWAY 1e-6   /* for the particle's place alone */
#define TINY_SCALE (DBL_MIN / DBL_EPSILON) /* so that the error allowed is never 0 */

#define LONGEST_STEP 0.5 /* in s */
/* A piece is a quintic, whose error goes like the sixth power of the step. So its step is at most this times
 * the sixth root of the accuracy. */
#define PIECE_STEP_FACTOR 0.8
#define MAX_STEPS 400000
#define STEPS_BETWEEN_WATCHES 16
#define NEWTON_STEPS 8 /* to find a given time within a step */

/* The error that ending a half path may cause, as a multiple of the error that one step may make. */
#define END_ERROR_TAIL 3
#define END_ERROR_THROAT 0.01
#define END_ERROR_TIMED 0.1
/* Far away, and on the way out of a throat, the rest of an integral is at most this times its rate in s. */
#define REST_OVER_RATE 3

/* CVODE's local estimates have the right sign, so their plain sum is a drift's error to first order, and is
 * subtracted. It is still counted as an error, and for the higher orders so is this fraction of the sum of
 * their sizes. */
#define UNSIGNED_SHARE 0.25

/* A drift's state ends with STATE_X. */
enum { STATE_XI = STATE_INTEGRALS, STATE_X, STATE_Y, STATE_TIME, STATE_SIZE };

/* The laboratory velocity u - iv, and its rate of change in time. */
typedef struct {
    cplx velocity, acceleration;
} motion;

typedef struct {
    half_path *path;
    const arrangement *shape;
    particle particle;
    adams *integrator;
    int size;         /* of the state */
    cplx start;       /* in the frame */
    double min_scale; /* see the table above */
    double x_weight;  /* what an error in x counts for in a drift, beside the same error in xi */

    double s, state[STATE_SIZE];
    double s_before, before[STATE_SIZE]; /* at the start of the last step */
    field_sample sample;                 /* where the rates were last asked for, */
    double rates[STATE_SIZE];            /* and what they were */

    double s_of_knot;  /* where a recording's last knot is */
    motion piece_end;  /* of the last piece */
    double way;        /* the length of the pieces so far */
    double time_error; /* of a passage so far */
} follower;

static bool is_passage(const half_path *h) {
    return h->purpose == PURPOSE_PIECES || h->purpose == PURPOSE_TIMED;
}

static cplx shift_of(const double *state) {
    return CMPLX(state[STATE_X], state[STATE_Y]);
}

/* In the laboratory, where the field was last evaluated. */
static double speed(const follower *p) {
    return sqrt(norm(p->particle.last.lab_velocity));
}

/* ---- The equations, as CVODE sees them */

static bool rates(void *data, const double *state, double *out) {
    follower *p = data;
    double dt_ds = particle_rates(&p->particle, state, p->rates, &p->sample);
    double outside = gap_windows_outside(&p->path->windows, particle_place(&p->particle, state));
    cplx velocity = conj(multiply(p->sample.lab_velocity, p->shape->turn));
    p->rates[STATE_XI] = norm(p->sample.lab_velocity) * dt_ds * outside;
    p->rates[STATE_X] = creal(velocity) * dt_ds;
    p->rates[STATE_Y] = cimag(velocity) * dt_ds;
    p->rates[STATE_TIME] = dt_ds;
    memcpy(out, p->rates, (size_t)p->size * sizeof *out);
    return isfinite(out[STATE_RE] + out[STATE_IM] + out[STATE_XI]);
}

/* The error that one step may make: see the table above. */
static double allowed_error(const follower *p, const double *state) {
    double so_far = p->path->purpose == PURPOSE_PIECES ? p->way : state[STATE_XI];
    return p->particle.tolerance * (is_passage(p->path) ? p->min_scale + so_far : fmax(so_far, p->min_scale));
}

/* A weight is 1 / the error allowed, which must not be below a number's rounding. */
static void weights(void *data, const double *state, double *out) {
    const follower *p = data;
    double weight = 1 / allowed_error(p, state);
    particle_weights(&p->particle, state, out);
    if (is_passage(p->path)) {
        out[STATE_XI] = DBL_MIN;
        out[STATE_X] = out[STATE_Y] = weight;
        out[STATE_TIME] = fmin(speed(p) * weight, 1 / (4 * DBL_EPSILON * state[STATE_TIME] + DBL_MIN));
    } else {
        out[STATE_XI] = weight;
        out[STATE_X] = fmin(p->x_weight * weight, 1 / (DBL_EPSILON * fabs(state[STATE_X]) + DBL_MIN));
    }
}

/* Brings the sample and the rates to the particle, since CVODE may last have asked at a trial point. */
static void sample_here(follower *p) {
    double unused[STATE_SIZE];
    rates(p, p->state, unused);
}

/* The particle's place from the bodies, with x along its way out: the stream runs towards -x. */
static cplx way_out(const follower *p) {
    cplx z = particle_place(&p->particle, p->state) * conj(p->shape->turn);
    return CMPLX(-p->path->direction * creal(z), fabs(cimag(z)));
}

/* Whether the particle has left the bodies so far behind that they look like one dipole. */
static bool is_far_out(const follower *p) {
    cplx z = way_out(p);
    return creal(z) > TAIL_CLEARANCE * fmax(p->shape->extent, cimag(z));
}

/* ---- PURPOSE_DRIFT and PURPOSE_U */

static void add_knot(follower *p) {
    sample_here(p);
    trajectory_add(p->path->recording, p->shape, particle_place(&p->particle, p->state),
                   p->particle.last.lab_velocity, p->path->direction * p->state[STATE_X]);
    p->s_of_knot = p->s;
}

/* A particle that a step has put too far ahead has skipped some of the integral. */
static void add_drift_errors(follower *p, const double *local_errors) {
    half_path *h = p->path;
    int integral = h->purpose == PURPOSE_U ? STATE_X : STATE_XI;
    double ahead = creal(particle_step_error(&p->particle, local_errors));
    double step_error = local_errors[integral] - ahead * p->rates[integral];
    h->xi -= step_error;
    h->signed_step_errors += step_error;
    h->step_errors += fabs(step_error);
    h->error += (p->state[STATE_XI] - p->before[STATE_XI]) * particle_field_error(&p->particle);
}

/* Beyond the last body, a relative error in the place changes only the rest of the integrals, and by the
 * same fraction. So the place's tolerance can be the error allowed over that rest. */
static void loosen_place_tolerance(follower *p) {
    if (creal(way_out(p)) < p->shape->extent) return;
    double distance_rate = sqrt(norm(p->sample.lab_velocity)) * p->rates[STATE_TIME];
    double rest = REST_OVER_RATE * (p->rates[STATE_XI] + p->x_weight * distance_rate);
    double tolerance = fmin(allowed_error(p, p->state) / rest, MAX_TOLERANCE_FAR_AWAY);
    p->particle.looseness = fmax(1, tolerance / p->particle.tolerance);
}

static double tail_error(const follower *p) {
    double distance2 = norm(particle_place(&p->particle, p->state));
    double speed2 = norm(p->particle.last.lab_velocity), extent = p->shape->extent;
    double next_multipole2 = NEXT_MULTIPOLE_SQUARED(p->path->line.flow, extent * extent / distance2);
    return TAIL_BOUND * (speed2 + p->x_weight * sqrt(speed2)) * sqrt(distance2 * next_multipole2);
}

static bool ends_with_tail(follower *p) {
    half_path *h = p->path;
    if (!(is_far_out(p) && tail_error(p) < END_ERROR_TAIL * allowed_error(p, p->state))) return false;
    sample_here(p);
    cplx w = particle_place(&p->particle, p->state), velocity = p->particle.last.lab_velocity;
    h->xi += p->state[h->purpose == PURPOSE_U ? STATE_X : STATE_XI];
    h->xi += h->purpose == PURPOSE_U ? tail_of_u(w, velocity, h->direction)
                                     : tail_of_speed_squared(p->shape, w, velocity);
    h->error += tail_error(p);
    return true;
}

/* A particle in a throat starts where it is slowest relative to the bodies, and gains speed exponentially as
 * it moves out. If it first goes inwards, it passes through the gap, and is not out until it is as far on the
 * other side. */
static bool ends_outside_throat(follower *p) {
    bool is_out = norm(particle_place(&p->particle, p->state)) >= norm(p->start);
    if (!(is_out && p->rates[STATE_XI] < END_ERROR_THROAT * allowed_error(p, p->state))) return false;
    sample_here(p);
    p->path->xi += p->state[STATE_XI];
    p->path->error += REST_OVER_RATE * p->rates[STATE_XI];
    return true;
}

static bool drift_ends(follower *p) {
    if (p->path->recording && p->s - p->s_of_knot >= TRAJECTORY_STRIDE) add_knot(p);
    loosen_place_tolerance(p);
    return p->path->line.in_throat ? ends_outside_throat(p) : ends_with_tail(p);
}

/* ---- PURPOSE_PIECES and PURPOSE_TIMED */

static double step_duration(const follower *p) {
    return p->state[STATE_TIME] - p->before[STATE_TIME];
}

/* The step's errors in time and in place, and the field's error, each make the particle early or late. That
 * changes its shift by the delay times its speed. */
static void add_passage_errors(follower *p, const double *local_errors) {
    double margin = p->path->purpose == PURPOSE_PIECES ? MARGIN_CVODE_PIECES : MARGIN_CVODE_SHIFT;
    double error_in_s = sqrt(norm(particle_step_error(&p->particle, local_errors)));
    double dt_ds = step_duration(p) / (p->s - p->s_before);
    double delay = margin * (fabs(local_errors[STATE_TIME]) + error_in_s * dt_ds);
    if (!p->path->line.divides) delay += step_duration(p) * particle_field_error(&p->particle);
    p->time_error += delay;
    p->path->error += margin * sqrt(norm(shift_of(local_errors))) + speed(p) * delay;
}

/* At the last sample. In the frame, the acceleration is W'' conj(W'). */
static motion last_motion(const follower *p) {
    const field_sample *s = &p->sample;
    cplx acceleration = s->log_derivative * ldexp(norm(s->dW_dw), 2 * s->exponent);
    return (motion){s->lab_velocity * p->shape->turn, acceleration * p->shape->turn};
}

/* Appends the last step as Hermite's quintic, which has the right place, velocity and acceleration at both
 * ends. Like the velocities it is a conjugate, x - iy. Its error is measured at the middle of the step. */
static void add_piece(follower *p) {
    double middle[STATE_SIZE];
    adams_interpolate(p->integrator, (p->s_before + p->s) / 2, 0, middle);
    sample_here(p);
    motion from = p->piece_end, to = p->piece_end = last_motion(p);
    double direction = p->path->direction, dt = direction * step_duration(p);
    cplx F[PIECE_TERMS - 1] = {direction * conj(shift_of(p->state) - shift_of(p->before))};
    F[1] = dt * from.velocity - F[0];
    F[2] = F[0] - dt * to.velocity - F[1];
    F[3] = dt * dt * from.acceleration / 2 + F[1] - F[2];
    F[4] = dt * dt * to.acceleration / 2 + F[1] + 2 * F[2] - F[3];
    pieces_add(p->path->pieces, dt, F);
    p->way += cabs(F[0]);

    double theta = (middle[STATE_TIME] - p->before[STATE_TIME]) / step_duration(p), q = theta * (1 - theta);
    cplx on_quintic = theta * F[0] + q * (F[1] + theta * F[2] + q * (F[3] + theta * F[4]));
    p->path->error += cabs(on_quintic - direction * conj(shift_of(middle) - shift_of(p->before)));
}

static bool pieces_end(follower *p) {
    half_path *h = p->path;
    add_piece(p);
    if (!is_far_out(p)) return false;
    cplx z = way_out(p);
    double cut_error =
        pieces_cut_error(creal(z), cimag(z), speed(p), p->state[STATE_XI], p->way, h->duration);
    if (!(cut_error < p->particle.tolerance * p->way)) return false;
    h->xi += p->state[STATE_XI];
    h->way += p->way;
    h->error += cut_error;
    return true;
}

/* Takes the state back to where the time was up, within the last step, by Newton's method. */
static void go_back_to_end(follower *p) {
    double s = p->s, slope[STATE_SIZE];
    for (int i = 0; i < NEWTON_STEPS; i++) {
        adams_interpolate(p->integrator, s, 1, slope);
        s = fmin(fmax(s - (p->state[STATE_TIME] - p->path->duration) / slope[STATE_TIME], p->s_before), p->s);
        adams_interpolate(p->integrator, s, 0, p->state);
    }
}

/* Whether the particle will move with the bodies for the time that is left. Either it is too slow to go
 * anywhere, or it has come along a dividing streamline as near to a stagnation point as the field can tell.
 */
static bool is_held(const follower *p) {
    const particle *q = &p->particle;
    double frame_speed = ldexp(sqrt(norm(q->last.dW_dw)), q->last.exponent);
    double reach = frame_speed * (p->path->duration - p->state[STATE_TIME]);
    if (!(q->length > 0) || reach < DBL_EPSILON * fmin(q->length, p->min_scale)) return true;
    return p->path->line.divides && (q->length < END_ERROR_TIMED * allowed_error(p, p->state) ||
                                     CLEARANCE * particle_field_error(q) > 1);
}

static bool timed_path_ends(follower *p) {
    half_path *h = p->path;
    /* Far out, this bounds the rest of the shift. A particle that starts there still takes one step. */
    double rest_of_way = p->s > 0 && is_far_out(p) ? TAIL_BOUND * speed(p) * creal(way_out(p)) : INFINITY;
    if (p->state[STATE_TIME] >= h->duration) {
        h->error += speed(p) * (4 * DBL_EPSILON * h->duration + p->time_error);
        go_back_to_end(p);
    } else if (rest_of_way < END_ERROR_TIMED * allowed_error(p, p->state)) {
        h->error += rest_of_way;
    } else if (is_held(p)) {
        p->state[STATE_X] += h->duration - p->state[STATE_TIME];
        if (h->line.divides && p->particle.length > 0) h->error += p->particle.length;
    } else {
        return false;
    }
    h->shift = CMPLX(h->direction * p->state[STATE_X], h->direction * p->state[STATE_Y]);
    return true;
}

/* ---- All purposes */

static double step_tolerance(const half_path *h) {
    if (is_passage(h))
        return fmin(fmax(h->accuracy * STEP_SHARE_PASSAGE, MIN_TOLERANCE), MAX_TOLERANCE_PASSAGE);
    double share = h->purpose == PURPOSE_U ? 1 : h->alone ? STEP_SHARE_ALONE : STEP_SHARE_NODE;
    return fmin(fmax(h->accuracy * share, MIN_TOLERANCE),
                h->recording ? MAX_TOLERANCE_RECORDING : MAX_TOLERANCE_DRIFT);
}

static double longest_step(const half_path *h) {
    if (h->purpose != PURPOSE_PIECES) return LONGEST_STEP;
    return fmin(LONGEST_STEP, PIECE_STEP_FACTOR * pow(h->accuracy, 1.0 / 6));
}

/* Pieces need only the changes of the shift and the time, so those start again from 0 too. */
static bool restart(follower *p) {
    if (p->path->purpose == PURPOSE_PIECES) p->state[STATE_X] = p->state[STATE_Y] = p->state[STATE_TIME] = 0;
    p->s_of_knot -= p->s;
    p->s = 0;
    return particle_restart(&p->particle, p->integrator, p->state, longest_step(p->path));
}

/* After a long stay in a gap, the time may have grown too large to show the duration of a short piece. */
static bool needs_restart(const follower *p) {
    return particle_needs_restart(&p->particle, p->state) ||
           (p->path->purpose == PURPOSE_PIECES &&
            DBL_EPSILON * p->state[STATE_TIME] > p->particle.tolerance * step_duration(p));
}

/* Starts at the field's origin, which `settle` first moves exactly on to the streamline. The flow there sets
 * the scales of the error control. */
static bool start(follower *p, bool settle) {
    half_path *h = p->path;
    int exponent = 0;
    if (settle && !streamline_settle(&h->line, &exponent)) return false;
    h->time_exponent = h->line.in_throat ? -exponent : 0;
    p->particle = (particle){.line = &h->line,
                             .direction = h->direction,
                             .tolerance = step_tolerance(h),
                             .looseness = 1,
                             .start_error = h->start_error,
                             .time_exponent = h->time_exponent};
    if (!restart(p)) return false;
    sample_here(p);
    p->start = p->particle.origin;
    switch (h->purpose) {
    case PURPOSE_DRIFT:
        p->min_scale = p->rates[STATE_XI] + TINY_SCALE;
        /* At a distance y the laboratory path is a loop of size 1 / y, the speed is 1 / y^2 and xi is 1 /
         * y^3. So weighting x by the speed makes a recording right relative to its loop. */
        p->x_weight = h->recording ? speed(p) : 0;
        break;
    case PURPOSE_U:
        p->min_scale = p->x_weight = 1;
        break;
    case PURPOSE_PIECES:
        p->min_scale = speed(p) * p->particle.length + TINY_SCALE;
        p->piece_end = last_motion(p);
        break;
    case PURPOSE_TIMED:
        p->min_scale = p->shape->smallest_radius;
    }
    if (h->recording && h->direction > 0) add_knot(p);
    return true;
}

static bool take_step(follower *p) {
    double local_errors[STATE_SIZE];
    p->s_before = p->s;
    memcpy(p->before, p->state, sizeof p->before);
    if (!adams_step(p->integrator, p->state, &p->s, local_errors)) return false;
    (is_passage(p->path) ? add_passage_errors : add_drift_errors)(p, local_errors);
    return !particle_is_astray(&p->particle);
}

/* Does what the purpose needs after a step. If the half path ends there, it adds the results. */
static bool ends(follower *p) {
    if (p->path->purpose == PURPOSE_PIECES) return pieces_end(p);
    return p->path->purpose == PURPOSE_TIMED ? timed_path_ends(p) : drift_ends(p);
}

static drift_code follow(follower *p, drift_error *error) {
    half_path *h = p->path;
    bool timed = h->purpose == PURPOSE_TIMED, going = start(p, !timed);
    /* A timed path starts just where it was asked to, but one on a wall is put exactly on that wall. Beside a
     * stagnation point, where l is tiny, that move would be too large. */
    if (going && h->on_wall && !is_held(p) && p->particle.length > sqrt(DBL_EPSILON) * p->min_scale)
        going = start(p, true);
    if (going && timed && ends(p)) return DRIFT_OK;
    for (int step = 1; going && step < MAX_STEPS; step++) {
        if (step % STEPS_BETWEEN_WATCHES == 0 && watch_stop(h->line.flow->watch)) return STOPPED(error);
        if (!take_step(p)) break;
        if (ends(p)) return DRIFT_OK;
        if (needs_restart(p)) going = restart(p);
    }
    h->failed = true;
    return DRIFT_OK;
}

drift_code half_path_follow(half_path *h, drift_error *error) {
    if (watch_stop(h->line.flow->watch)) return STOPPED(error);
    follower p = {
        .path = h, .shape = &h->line.flow->shape, .size = is_passage(h) ? ADAMS_LARGE : ADAMS_SMALL};
    if (!adams_prepare(h->integrator, (adams_problem){p.size, rates, weights, &p})) return NO_MEMORY(error);
    p.integrator = *h->integrator;
    return follow(&p, error);
}

double half_path_error(const half_path *h) {
    double margin = h->alone ? MARGIN_CVODE_DRIFT : MARGIN_CVODE_NODE;
    return margin * (fabs(h->signed_step_errors) + UNSIGNED_SHARE * h->step_errors) + h->error;
}
