#include "streamline/path/cvode/particle.h"

#include <float.h>

/* Within this fraction of l of a sample, its Taylor series to first order is right to a double's last bit.
 * The reach grows with the root of the looseness, since the error is quadratic. */
#define TAYLOR_REACH 1e-8
#define ROUNDING_SHARE 0.05     /* of a step's tolerance, that may go to the rounding of the displacement */
#define MIN_RESTART_DISTANCE 32 /* in l. A restart costs steps of low order. */
/* A particle is astray at this many tolerances from its streamline, plus this fraction of l. Sound paths
 * stay within a few tolerances. */
#define ASTRAY_TOLERANCES 1e3
#define ASTRAY_LENGTH 1e-9

static double local_length(const particle *p, cplx log_derivative, cplx displacement) {
    const flow_scales *scales = &p->line->flow->scales;
    double sum = norm(log_derivative);
    for (int k = 0; k < scales->focus_count; k++)
        sum += 1 / norm((p->origin - scales->foci[k]) + displacement);
    return 1 / sqrt(sum);
}

/* CVODE takes the root mean square over the state, in which the place has only two numbers: hence the 2. */
static double position_tolerance(const particle *p) {
    return 2 * p->tolerance * p->looseness * p->length;
}

/* The field at dw from the last sample. W'' / W' must follow the place too, since l does: a corrector that
 * leaves l as it was predicted is stable only for steps of about 0.01. */
static field_sample sample_nearby(const particle *p, cplx dw) {
    field_sample s = p->last;
    cplx change_of_W = multiply(s.dW_dw, dw), change_of_dW_dw = multiply(change_of_W, s.log_derivative);
    s.height_residual -= cimag(change_of_W);
    s.dW_dw += change_of_dW_dw;
    if (s.exponent == 0) s.lab_velocity += change_of_dW_dw; /* else the change is far below its rounding */
    s.log_derivative += multiply(p->log_derivative_slope, dw);
    return s;
}

/* The field may find the height in doubles, if their rounding is within a step's tolerance and their range is
 * enough. The pull makes a step move by only a small part of that rounding. */
static field_sample sample_afresh(particle *p, cplx displacement) {
    field_sample before = p->last;
    double height_slack = before.exponent ? 0 : position_tolerance(p) * sqrt(norm(before.dW_dw));
    p->last = mp_field_sample(p->line->field, displacement, height_slack);
    p->line->evaluations++;
    /* (W'' / W')' = W''' / W' - (W'' / W')^2. The first term is smooth even at a stagnation point, so it is
     * taken from the last two samples. */
    cplx now = p->last.log_derivative, dw = displacement - p->sampled_at, third = 0;
    if (isfinite(creal(dw)) && before.exponent == p->last.exponent) {
        cplx fall = multiply(before.dW_dw, inverse(p->last.dW_dw));
        third = multiply(now - multiply(before.log_derivative, fall), inverse(dw));
    }
    p->log_derivative_slope = third - multiply(now, now);
    p->sampled_at = displacement;
    return p->last;
}

/* CVODE's corrector asks again very near the predicted point, and is answered from the last sample. */
static field_sample sample_at(particle *p, cplx displacement) {
    cplx dw = displacement - p->sampled_at;
    bool is_near = norm(dw) < TAYLOR_REACH * TAYLOR_REACH * p->looseness * p->length * p->length;
    field_sample s = is_near ? sample_nearby(p, dw) : sample_afresh(p, displacement);
    p->length = local_length(p, s.log_derivative, displacement);
    return s;
}

double particle_rates(particle *p, const double *state, double *rates, field_sample *sample) {
    field_sample s = *sample = sample_at(p, CMPLX(state[STATE_RE], state[STATE_IM]));
    double slowness = 1 / sqrt(norm(s.dW_dw)), along = p->direction * p->length;
    cplx heading = conj(s.dW_dw) * slowness;
    double slowing = -along * creal(multiply(s.log_derivative, heading)),
           pull = slowing > 0 ? 1 + slowing : 1;
    cplx dw_ds = multiply(heading, CMPLX(along, pull * s.height_residual * slowness));
    rates[STATE_RE] = creal(dw_ds);
    rates[STATE_IM] = cimag(dw_ds);
    int exponent = s.exponent + p->time_exponent;
    return exponent ? ldexp(p->length * slowness, -exponent) : p->length * slowness;
}

void particle_weights(const particle *p, const double *state, double *weights) {
    double rounding = DBL_EPSILON * (fabs(state[STATE_RE]) + fabs(state[STATE_IM]));
    weights[STATE_RE] = weights[STATE_IM] = 1 / fmax(position_tolerance(p), rounding);
}

bool particle_restart(particle *p, adams *integrator, double *state, double longest_step) {
    mp_field_move(p->line->field, CMPLX(state[STATE_RE], state[STATE_IM]));
    p->origin = mpcx_get(&p->line->field->n->origin);
    p->sampled_at = INFINITY;
    state[STATE_RE] = state[STATE_IM] = 0;
    /* The first step is Euler's, whose error is its square. */
    return adams_start(integrator, state, sqrt(p->tolerance) / 2, longest_step);
}

bool particle_is_astray(const particle *p) {
    double distance = fabs(p->last.height_residual) / sqrt(norm(p->last.dW_dw));
    return !(distance < ASTRAY_TOLERANCES * position_tolerance(p) + ASTRAY_LENGTH * p->length);
}

bool particle_needs_restart(const particle *p, const double *state) {
    double distance = fabs(state[STATE_RE]) + fabs(state[STATE_IM]);
    return distance > MIN_RESTART_DISTANCE * p->length &&
           DBL_EPSILON * distance > ROUNDING_SHARE * position_tolerance(p);
}

cplx particle_step_error(const particle *p, const double *local_errors) {
    cplx error = CMPLX(local_errors[STATE_RE], local_errors[STATE_IM]), dW_dw = p->last.dW_dw;
    return multiply(error, dW_dw) * (p->direction / (sqrt(norm(dW_dw)) * p->length));
}

/* An error e in the height puts the particle e / |W'| aside, where its speed differs by that over l. */
double particle_field_error(const particle *p) {
    double height_error = facts_noise(&p->line->field->facts) + p->start_error;
    return height_error > 0 ? ldexp(height_error, -p->last.exponent) / (sqrt(norm(p->last.dW_dw)) * p->length)
                            : 0;
}
