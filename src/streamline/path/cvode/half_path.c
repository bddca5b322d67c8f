/* Beside the motion of particle.h, CVODE integrates the laboratory velocity (u, v):
 *
 *     dxi/ds = (u^2 + v^2) dt/ds,   dshift/ds = u dt/ds.
 *
 * The shift is the particle's displacement in x so far. Over a whole path both tend to the drift, as
 * request.h explains. The path ends when the particle is so far away that tail.h knows the rest.
 *
 * A path may instead start in a throat: the deepest point of its way through a narrow gap, where it spends
 * nearly all its time. It is then followed only until it is out, and has no tail. */
#include "streamline/path/cvode/half_path.h"

#include "streamline/margins.h"
#include "streamline/path/tail.h"

#include <float.h>
#include <stdlib.h>

/* A step may err by tolerance max(xi, min_xi). For u^2 + v^2 the tolerance is STEP_SHARE of the path's
 * accuracy, so that its estimate is usually below that; for u it is the accuracy itself, and min_xi is 1.
 */
#define STEP_SHARE 0.025
#define STEP_SHARE_ALONE 0.001
/* CVODE's local estimates have the right sign, so their plain sum is the path's error to first order. What
 * that leaves out goes with the sum of their sizes, of which this part is added. */
#define UNSIGNED_SHARE 0.25

#define FINEST_TOLERANCE 5e-16
#define LOOSEST_TOLERANCE 1e-7       /* beyond it, steps are too long for their error estimates */
#define LOOSEST_WHEN_RECORDING 1e-12 /* since the knots are interpolated, which magnifies their errors */
#define LOOSEST_FAR_AWAY 1e-6        /* for the particle's place alone */
#define LONGEST_STEP 0.5             /* in s */
#define MAX_STEPS 400000
#define STEPS_BETWEEN_WATCHES 16
#define SMALLEST_XI (DBL_MIN / DBL_EPSILON) /* so that the error allowed is never 0 */

/* A path ends when the error of its tail, or the whole rest of the way out of a throat, is within so many of
 * a step's tolerances. */
#define TAIL_TOLERANCES 3
#define THROAT_TOLERANCES 0.01
/* Far away, and on the way out of a throat, what is still to come of an integral is at most this many times
 * its rate in s. */
#define REST_OVER_RATE 3

enum { STATE_XI = STATE_INTEGRALS, STATE_SHIFT, STATE_SIZE };

static bool rates(void *data, const double *state, double *out) {
    follower *p = data;
    field_sample s;
    double dt_ds = particle_rates(&p->particle, state, out, &s);
    out[STATE_XI] = p->dxi_ds =
        norm(s.lab_velocity) * dt_ds * gap_windows_outside(&p->windows, particle_place(&p->particle, state));
    out[STATE_SHIFT] = p->dshift_ds = creal(s.lab_velocity * p->particle.line.flow->shape.turn) * dt_ds;
    p->distance_rate = sqrt(norm(s.lab_velocity)) * dt_ds;
    return isfinite(out[STATE_RE] + out[STATE_IM] + out[STATE_XI]);
}

/* The error in xi that one step may make. */
static double allowed_error(const follower *p, const double *state) {
    return p->particle.tolerance * fmax(state[STATE_XI], p->min_xi);
}

static void weights(void *data, const double *state, double *out) {
    const follower *p = data;
    particle_weights(&p->particle, state, out);
    out[STATE_XI] = 1 / allowed_error(p, state);
    out[STATE_SHIFT] =
        fmin(p->shift_weight * out[STATE_XI], 1 / (DBL_EPSILON * fabs(state[STATE_SHIFT]) + DBL_MIN));
}

bool follower_init(follower *p) {
    p->integrator = adams_new((adams_problem){STATE_SIZE, rates, weights, p});
    return p->integrator;
}

void follower_clear(follower *p) {
    adams_free(p->integrator);
    free(p->windows.list);
}

/* Brings the last sample to the state's place, since CVODE's may have been at a trial point. */
static bool sample_here(follower *p, const double *state) {
    double unused[STATE_SIZE];
    return rates(p, state, unused);
}

/* Sets the scales of the error control from the flow at the start. */
static bool begin(follower *p, double direction, double *state) {
    particle *moving = &p->particle;
    bool absolute = p->integrand == INTEGRAND_U;
    moving->direction = direction;
    moving->tolerance =
        fmin(fmax(absolute ? p->accuracy : p->accuracy * (p->alone ? STEP_SHARE_ALONE : STEP_SHARE),
                  FINEST_TOLERANCE),
             p->recording ? LOOSEST_WHEN_RECORDING : LOOSEST_TOLERANCE);
    moving->looseness = 1;
    moving->length = 0; /* until the first sample */
    if (!particle_restart(moving, p->integrator, state, LONGEST_STEP) || !sample_here(p, state)) return false;
    p->min_xi = absolute ? 1 : p->dxi_ds + SMALLEST_XI;
    /* At a distance y the laboratory path is a loop of size 1 / y, the speed is 1 / y^2 and xi is 1 / y^3. So
     * weighting the shift by the speed makes a recording right relative to its loop. */
    p->shift_weight = absolute ? 1 : p->recording ? sqrt(norm(moving->last.lab_velocity)) : 0;
    return true;
}

/* The particle's place from the bodies, with x along its way out: the stream runs towards -x. */
static cplx way_out(const particle *moving, const double *state) {
    cplx z = particle_place(moving, state) * conj(moving->line.flow->shape.turn);
    return CMPLX(-moving->direction * creal(z), cimag(z));
}

/* Beyond the last body: a bound on what is still to come of the integrals. */
static double to_come(const follower *p) {
    return REST_OVER_RATE * (p->dxi_ds + p->shift_weight * p->distance_rate);
}

/* There a relative error in the place changes only that, so looseness tolerance = allowed / to_come. */
static void loosen_place_tolerance(follower *p, const double *state) {
    particle *moving = &p->particle;
    if (creal(way_out(moving, state)) < moving->line.flow->shape.extent) return;
    moving->looseness =
        fmax(1, fmin(allowed_error(p, state) / to_come(p), LOOSEST_FAR_AWAY) / moving->tolerance);
}

static double tail_error(const follower *p, const double *state) {
    const flow *f = p->particle.line.flow;
    double distance2 = norm(particle_place(&p->particle, state)),
           speed2 = norm(p->particle.last.lab_velocity);
    double next_multipole2 = NEXT_MULTIPOLE_SQUARED(f, f->shape.extent * f->shape.extent / distance2);
    return TAIL_BOUND * (speed2 + p->shift_weight * sqrt(speed2)) * sqrt(distance2 * next_multipole2);
}

static bool tail_is_accurate(const follower *p, const double *state) {
    cplx z = way_out(&p->particle, state);
    return creal(z) > TAIL_CLEARANCE * fmax(p->particle.line.flow->shape.extent, fabs(cimag(z))) &&
           tail_error(p, state) < TAIL_TOLERANCES * allowed_error(p, state);
}

/* A particle in a throat starts where it is slowest relative to the bodies, and gains speed exponentially as
 * it moves out. If it first goes inwards, it passes through the gap, and is not out until it is as far on the
 * other side. */
static bool has_left_throat(const follower *p, const double *state, cplx start) {
    return norm(particle_place(&p->particle, state)) >= norm(start) &&
           p->dxi_ds < THROAT_TOLERANCES * allowed_error(p, state);
}

static void add_knot(follower *p, const double *state) {
    const particle *moving = &p->particle;
    sample_here(p, state);
    trajectory_add(p->recording, &moving->line.flow->shape, particle_place(moving, state),
                   moving->last.lab_velocity,
                   moving->direction * ldexp(state[STATE_SHIFT], moving->time_exponent));
}

static void add_up(follower *p, const double *state) {
    const particle *moving = &p->particle;
    sample_here(p, state);
    cplx w = particle_place(moving, state), velocity = moving->last.lab_velocity;
    bool of_u = p->integrand == INTEGRAND_U;
    p->xi += state[of_u ? STATE_SHIFT : STATE_XI];
    if (!moving->line.in_throat)
        p->xi += of_u ? tail_of_u(w, velocity, moving->direction)
                      : tail_of_speed_squared(&moving->line.flow->shape, w, velocity);
    p->error += moving->line.in_throat ? REST_OVER_RATE * p->dxi_ds : tail_error(p, state);
}

/* The last step's local error in the integral that is wanted. A particle that is ahead has skipped some of
 * it. */
static double step_error(const follower *p, const double *local_errors) {
    bool of_u = p->integrand == INTEGRAND_U;
    double ahead = creal(particle_step_error(&p->particle, local_errors));
    return of_u ? local_errors[STATE_SHIFT] - ahead * p->dshift_ds
                : local_errors[STATE_XI] - ahead * p->dxi_ds;
}

double follower_error(const follower *p) {
    double margin = p->alone ? MARGIN_CVODE_DRIFT : MARGIN_CVODE_NODE;
    return margin * (fabs(p->signed_step_errors) + UNSIGNED_SHARE * p->step_errors) + p->error;
}

drift_code follow(follower *p, double direction, drift_error *error) {
    particle *moving = &p->particle;
    double state[STATE_SIZE] = {0}, s = 0, s_of_last_knot = 0, local_errors[STATE_SIZE];
    bool going = begin(p, direction, state);
    cplx start = moving->origin;
    if (going && p->recording && direction > 0) add_knot(p, state);
    for (int step = 1; going && step < MAX_STEPS; step++) {
        if (step % STEPS_BETWEEN_WATCHES == 0 && watch_stop(moving->line.flow->watch)) return STOPPED(error);
        double xi_before = state[STATE_XI];
        if (!adams_step(p->integrator, state, &s) || particle_is_astray(moving)) break;
        if (!adams_local_errors(p->integrator, local_errors)) break;
        double local_error = step_error(p, local_errors);
        p->signed_step_errors += local_error;
        p->step_errors += fabs(local_error);
        p->error += (state[STATE_XI] - xi_before) * particle_field_error(moving);
        if (p->recording && s - s_of_last_knot >= TRAJECTORY_STRIDE) {
            add_knot(p, state);
            s_of_last_knot = s;
        }
        loosen_place_tolerance(p, state);
        if (moving->line.in_throat ? has_left_throat(p, state, start) : tail_is_accurate(p, state)) {
            add_up(p, state);
            return DRIFT_OK;
        }
        if (particle_needs_restart(moving, state)) {
            going = particle_restart(moving, p->integrator, state, LONGEST_STEP);
            s_of_last_knot -= s;
        }
    }
    p->failed = true;
    return DRIFT_OK;
}
