/* Beside the motion of particle.h, CVODE integrates
 *
 *     dxi/ds = (u^2 + v^2) dt/ds,   dshift/ds = u dt/ds,
 *
 * until the particle is so far away that tail.h knows the rest. */
#include "path/follow.h"

#include "path/tail.h"

#include <float.h>

/* A step's tolerance is STEP_SHARE of the path's accuracy. The steps' errors add up like a random walk, to
 * RANDOM_WALK sqrt(steps) tolerances, but to no more than MOST_OF_ACCURACY: those of long ago, when xi was
 * small, no longer count. The three are fitted to the drifts of random pairs at accuracies from 1e-7 to
 * 1e-13, and guarded by the_engines_agree_within_their_estimates in tests/path/test_path.c. */
#define STEP_SHARE 0.03
#define RANDOM_WALK 1.3
#define MOST_OF_ACCURACY 0.9

#define FINEST_TOLERANCE 5e-16
#define LOOSEST_TOLERANCE 1e-7       /* beyond it, steps are too long for their error estimates */
#define LOOSEST_WHEN_RECORDING 1e-12 /* since the knots are interpolated, which magnifies their errors */
#define LOOSEST_FAR_AWAY 1e-6        /* for the particle's place alone */
#define LONGEST_STEP 0.5             /* in s */
#define MOST_STEPS 400000

/* A path ends when the error of its tail, or the whole rest of the way out of a trap, is within so many of a
 * step's tolerances. */
#define TAIL_TOLERANCES 4
#define TRAP_TOLERANCES 0.01
/* Far away, what is still to come of an integral is at most this many times its rate in s. */
#define REST_OVER_RATE 3

enum { STATE_XI = STATE_INTEGRALS, STATE_SHIFT, STATE_SIZE };

static bool rates(void *data, const double *state, double *out) {
    follower *p = data;
    field_sample s;
    double dt_ds = particle_rates(&p->particle, state, out, &s);
    out[STATE_XI] = p->dxi_ds = norm(s.lab_velocity) * dt_ds;
    out[STATE_SHIFT] = creal(s.lab_velocity * p->particle.line.flow->shape.turn) * dt_ds;
    p->distance_rate = sqrt(norm(s.lab_velocity)) * dt_ds;
    return isfinite(out[STATE_RE] + out[STATE_IM] + out[STATE_XI]);
}

/* The error in xi that one step may make. */
static double allowed_error(const follower *p, const double *state) {
    return p->particle.tolerance * fmax(state[STATE_XI], p->least_xi);
}

static void weights(void *data, const double *state, double *out) {
    const follower *p = data;
    particle_weights(&p->particle, state, out);
    out[STATE_XI] = 1 / allowed_error(p, state);
    out[STATE_SHIFT] =
        fmin(p->shift_weight * out[STATE_XI], 1 / (DBL_EPSILON * fabs(state[STATE_SHIFT]) + DBL_MIN));
}

bool follower_init(follower *p) {
    p->stepper = stepper_new((stepper_problem){STATE_SIZE, rates, weights, p});
    return p->stepper;
}

void follower_clear(follower *p) {
    stepper_free(p->stepper);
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
    moving->tolerance = fmin(fmax(absolute ? p->accuracy : p->accuracy * STEP_SHARE, FINEST_TOLERANCE),
                             p->recording ? LOOSEST_WHEN_RECORDING : LOOSEST_TOLERANCE);
    moving->looseness = 1;
    moving->length = 0;
    if (!particle_restart(moving, p->stepper, state, LONGEST_STEP) || !sample_here(p, state)) return false;
    p->least_xi = absolute ? 1 : p->dxi_ds + DBL_MIN / DBL_EPSILON;
    /* A distant particle's loop is larger than its drift by 1 / its speed, and a recording is to be right
     * relative to the loop. */
    p->shift_weight = absolute ? 1 : p->recording ? sqrt(norm(moving->last.lab_velocity)) : 0;
    return true;
}

/* Beyond the last body, a relative error in the particle's place changes only what is still to come. So the
 * tolerance for the place is eased as that dwindles. Returns whether the tail's error is small enough. */
static bool ease_on_the_way_out(follower *p, const double *state) {
    particle *moving = &p->particle;
    const flow *f = moving->line.flow;
    double extent = f->shape.extent;
    cplx w = particle_place(moving, state), z = w * conj(f->shape.turn);
    double outwards = -moving->direction * creal(z), allowed = allowed_error(p, state);
    if (outwards < extent) return false;
    double to_come = REST_OVER_RATE * (p->dxi_ds + p->shift_weight * p->distance_rate);
    moving->looseness = fmax(1, fmin(allowed / to_come, LOOSEST_FAR_AWAY) / moving->tolerance);
    return outwards > TAIL_CLEARANCE * fmax(extent, fabs(cimag(z))) &&
           to_come * sqrt(TAIL_ERROR_SQUARED(f, extent * extent / norm(w))) < TAIL_TOLERANCES * allowed;
}

/* A trapped particle starts where it is slowest, and gains speed exponentially as it moves out. */
static bool has_left_trap(const follower *p, const double *state, cplx start) {
    return norm(particle_place(&p->particle, state)) >= norm(start) &&
           p->dxi_ds < TRAP_TOLERANCES * allowed_error(p, state);
}

static void add_knot(follower *p, const double *state) {
    const particle *moving = &p->particle;
    sample_here(p, state);
    track_add(p->recording, &moving->line.flow->shape, particle_place(moving, state),
              moving->last.lab_velocity,
              moving->direction * ldexp(state[STATE_SHIFT], moving->time_exponent));
}

static void add_up(follower *p, const double *state, int steps) {
    const particle *moving = &p->particle;
    sample_here(p, state);
    cplx w = particle_place(moving, state), velocity = moving->last.lab_velocity;
    bool of_u = p->integrand == INTEGRAND_U;
    p->xi += state[of_u ? STATE_SHIFT : STATE_XI];
    if (!moving->line.trapped)
        p->xi += of_u ? tail_of_u(w, velocity, moving->direction)
                      : tail_of_speed_squared(&moving->line.flow->shape, w, velocity);
    p->error += allowed_error(p, state) * fmin(RANDOM_WALK * sqrt(steps), MOST_OF_ACCURACY / STEP_SHARE);
}

drift_code follow(follower *p, double direction, drift_error *error) {
    particle *moving = &p->particle;
    double state[STATE_SIZE] = {0}, s = 0, s_of_last_knot = 0, field_error = 0;
    bool going = begin(p, direction, state);
    cplx start = moving->origin;
    if (going && p->recording && direction > 0) add_knot(p, state);
    for (int step = 1; going && step < MOST_STEPS; step++) {
        if (step % 16 == 0 && watch_stop(moving->line.flow->watch)) return STOPPED(error);
        double xi_before = state[STATE_XI];
        if (!stepper_step(p->stepper, state, &s) || particle_is_astray(moving)) break;
        field_error += (state[STATE_XI] - xi_before) * particle_field_error(moving);
        if (p->recording && s - s_of_last_knot >= TRACK_STRIDE) {
            add_knot(p, state);
            s_of_last_knot = s;
        }
        if (moving->line.trapped ? has_left_trap(p, state, start) : ease_on_the_way_out(p, state)) {
            add_up(p, state, step);
            p->error += field_error;
            return DRIFT_OK;
        }
        if (particle_needs_restart(moving, state)) {
            going = particle_restart(moving, p->stepper, state, LONGEST_STEP);
            s_of_last_knot -= s;
        }
    }
    p->failed = true;
    return DRIFT_OK;
}
