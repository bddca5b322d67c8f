/* One formulation serves open water, stagnation points, narrow gaps and distant cylinders.
 *
 * The independent variable s is arc length in units of the flow's local length l, which shrinks near a
 * cylinder and wherever the velocity changes by a large factor. So no step can jump a feature:
 *
 *     dw/ds  = l conj(W') / |W'| + i PULL miss / W',
 *     dxi/ds = l |W_lab'|^2 / |W'|.
 *
 * The second term is zero on the true path. It draws the particle back to its streamline as fast as the
 * flux around it can dwindle. CVODE sees only a displacement from an origin that is held in MPFR, and that
 * moves up whenever a double could no longer resolve l. */
#include "path/follow.h"

#include "path/tail.h"

#include <float.h>

#define PULL 2.0
#define LOCAL_SHARE 0.03 /* of a path's accuracy that one step may use */
#define FINEST_TOLERANCE 5e-16
#define LOOSEST_TOLERANCE 1e-7
#define LONGEST_STEP 0.5
#define MOST_STEPS 400000

enum { EAST, NORTH, XI, SHIFT }; /* the displacement in w, and the integrals of u^2 + v^2 and of u */

static double local_length(const arrangement *a, cplx origin, cplx displacement, cplx bend) {
    double sum = norm(bend);
    for (int k = 0; k < a->count; k++) { /* a pair's images gather at its foci, which also measure its gap */
        cplx centre = a->is_pair ? (1 - 2 * k) * a->pair.s : a->places[k];
        sum += 1 / norm((origin - centre) + displacement);
    }
    return 1 / sqrt(sum);
}

static double position_tolerance(const follower *p) {
    return 2 * p->tolerance * p->looseness * p->length;
}

/* CVODE's corrector asks again within a hair of the predicted point. There the first term of the last
 * sample's Taylor series is right to a double's last bit. */
static field_sample sample_at(follower *p, cplx displacement) {
    cplx hair = displacement - p->sampled_at;
    field_sample s = p->last;
    if (norm(hair) < 1e-16 * p->looseness * p->length * p->length) {
        cplx change = multiply(s.slope, hair), turn = multiply(change, s.bend);
        s.miss -= cimag(change);
        s.slope += turn;
        if (s.exponent == 0) s.lab += turn;
        return s;
    }
    double slack = s.exponent ? 0 : 0.1 * position_tolerance(p) * sqrt(norm(s.slope));
    p->last = field_take(p->field, displacement, slack);
    p->sampled_at = displacement;
    p->evaluations++;
    p->length = local_length(&p->flow->shape, p->origin, displacement, p->last.bend);
    return p->last;
}

static bool rates(void *data, const double *state, double *out) {
    follower *p = data;
    const arrangement *a = &p->flow->shape;
    field_sample s = sample_at(p, CMPLX(state[EAST], state[NORTH]));
    double speed = sqrt(norm(s.slope)), time = ldexp(p->length / speed, -s.exponent - p->exponent);
    cplx move = conj(s.slope) / speed * CMPLX(p->direction * p->length, PULL * s.miss / speed);
    out[EAST] = creal(move);
    out[NORTH] = cimag(move);
    out[XI] = p->rate = norm(s.lab) * time;
    out[SHIFT] = creal(s.lab * a->turn) * time;
    p->shift_rate = sqrt(norm(s.lab)) * time;
    return isfinite(out[EAST] + out[NORTH] + out[XI]);
}

static void weights(void *data, const double *state, double *out) {
    const follower *p = data;
    double grain = DBL_EPSILON * (fabs(state[EAST]) + fabs(state[NORTH]));
    out[EAST] = out[NORTH] = 1 / fmax(position_tolerance(p), grain);
    out[XI] = 1 / (p->tolerance * fmax(state[XI], p->xi_scale));
    out[SHIFT] = fmin(p->shift_weight * out[XI], 1 / (DBL_EPSILON * fabs(state[SHIFT]) + DBL_MIN));
}

bool follower_init(follower *p) {
    p->stepper = stepper_new((stepper_problem){rates, weights, p});
    return p->stepper;
}

void follower_clear(follower *p) {
    stepper_free(p->stepper);
}

static bool restart(follower *p, double *state) {
    field_move(p->field, CMPLX(state[EAST], state[NORTH]));
    p->origin = mpcx_get(&p->field->n->origin);
    p->sampled_at = INFINITY;
    state[EAST] = state[NORTH] = 0;
    return stepper_start(p->stepper, state, sqrt(p->tolerance) / 2, LONGEST_STEP);
}

/* Sets the scales of the error control from the start. */
static bool begin(follower *p, double *state) {
    double unused[STEPPER_SIZE];
    p->tolerance = fmin(fmax(p->literal ? p->accuracy : p->accuracy * LOCAL_SHARE, FINEST_TOLERANCE),
                        p->record ? 1e-12 : LOOSEST_TOLERANCE);
    p->looseness = 1;
    p->length = 0;
    if (!restart(p, state) || !rates(p, state, unused)) return false;
    p->xi_scale = p->literal ? 1 : p->rate + DBL_MIN / DBL_EPSILON;
    p->shift_weight = p->literal ? 1 : p->record ? sqrt(norm(p->last.lab)) : 0;
    return true;
}

/* Whether the rest of the path is known well enough. On the way out less and less depends on where the
 * particle is, and the tolerance for that is eased. */
static bool may_end(follower *p, const double *state, cplx start) {
    const arrangement *a = &p->flow->shape;
    cplx w = p->origin + CMPLX(state[EAST], state[NORTH]), z = w * conj(a->turn);
    double allowed = p->tolerance * fmax(state[XI], p->xi_scale), out = -p->direction * creal(z);
    if (p->trapped) return norm(w) >= norm(start) && p->rate < 0.01 * allowed;
    if (out < a->extent) return false;
    double stake = 3 * (p->rate + p->shift_weight * p->shift_rate);
    p->looseness = fmax(1, fmin(allowed / stake, 1e-6) / p->tolerance);
    return out > TAIL_CLEARANCE * fmax(a->extent, fabs(cimag(z))) &&
           stake * sqrt(TAIL_ERROR_SQUARED(a, a->extent * a->extent / norm(w))) < 4 * allowed;
}

static cplx sample_here(follower *p, const double *state) {
    double unused[STEPPER_SIZE];
    rates(p, state, unused);
    return p->origin + CMPLX(state[EAST], state[NORTH]);
}

static void record(follower *p, const double *state) {
    cplx w = sample_here(p, state);
    track_add(p->record, &p->flow->shape, w, p->last.lab, p->direction * ldexp(state[SHIFT], p->exponent));
}

static void add_up(follower *p, const double *state, int steps) {
    cplx w = sample_here(p, state);
    p->xi += state[p->literal ? SHIFT : XI];
    if (!p->trapped)
        p->xi += p->literal ? tail_literal(w, p->last.lab, p->direction)
                            : tail_square(&p->flow->shape, w, p->last.lab);
    /* Local errors add up like a random walk, and those of long ago no longer count. */
    p->error += p->tolerance * fmax(state[XI], p->xi_scale) * fmin(1.3 * sqrt(steps), 0.9 / LOCAL_SHARE);
}

drift_code follow(follower *p, double direction, drift_error *error) {
    double state[STEPPER_SIZE] = {0}, s = 0, recorded = 0, field_error = 0;
    p->direction = direction;
    bool going = begin(p, state);
    cplx start = p->origin;
    if (going && p->record && direction > 0) record(p, state);
    for (int step = 1; going && step < MOST_STEPS; step++) {
        if (step % 16 == 0 && watch_stop(p->flow->watch)) return STOPPED(error);
        double before = state[XI];
        if (!stepper_step(p->stepper, state, &s)) break;
        double speed = sqrt(norm(p->last.slope));
        if (!(fabs(p->last.miss) / speed < 1e3 * position_tolerance(p) + 1e-9 * p->length))
            break; /* astray */
        if (p->field->facts.height_error > 0)
            field_error += (state[XI] - before) * p->field->facts.height_error / (speed * p->length);
        if (p->record && s - recorded >= TRACK_STRIDE) {
            record(p, state);
            recorded = s;
        }
        if (may_end(p, state, start)) {
            add_up(p, state, step);
            p->error += field_error;
            return DRIFT_OK;
        }
        double reach = fabs(state[EAST]) + fabs(state[NORTH]);
        if (reach > 32 * p->length && DBL_EPSILON * reach > 0.05 * position_tolerance(p)) {
            going = restart(p, state);
            recorded -= s;
        }
    }
    p->failed = true;
    return DRIFT_OK;
}
