#include "streamline/path/cvode/particle.h"

#include <float.h>

/* An error in the height must decay as fast as |W'| l, the flux beside the streamline. That falls at most
 * like exp(-2s), towards a stagnation point. */
#define PULL 2.0
/* Within this fraction of l of a sample, its Taylor series to first order is right to a double's last bit.
 * The reach grows with the root of the looseness, since the error is quadratic. */
#define TAYLOR_REACH 1e-8
/* The fraction of a step's tolerance that may go to rounding: of the height, and of the displacement. */
#define HEIGHT_SHARE 0.1
#define ROUNDING_SHARE 0.05
#define MIN_RESTART_DISTANCE 32 /* in l. A restart costs steps of low order. */
/* A particle is astray at this many tolerances from its streamline, plus this fraction of l. Sound paths
 * stay within a few tolerances. */
#define ASTRAY_TOLERANCES 1e3
#define ASTRAY_LENGTH 1e-9

static double local_length(const particle *p, cplx displacement) {
    const flow_scales *scales = &p->line->flow->scales;
    double sum = norm(p->last.log_derivative);
    for (int k = 0; k < scales->focus_count; k++)
        sum += 1 / norm((p->origin - scales->foci[k]) + displacement);
    return 1 / sqrt(sum);
}

/* CVODE takes the root mean square over the state, in which the place has only two numbers: hence the 2. */
static double position_tolerance(const particle *p) {
    return 2 * p->tolerance * p->looseness * p->length;
}

/* CVODE's corrector asks again very near the predicted point, and is answered from the last sample. */
static field_sample sample_at(particle *p, cplx displacement) {
    cplx dw = displacement - p->sampled_at;
    field_sample s = p->last;
    if (norm(dw) < TAYLOR_REACH * TAYLOR_REACH * p->looseness * p->length * p->length) {
        cplx change_of_W = multiply(s.dW_dw, dw), change_of_dW_dw = multiply(change_of_W, s.log_derivative);
        s.height_residual -= cimag(change_of_W);
        s.dW_dw += change_of_dW_dw;
        if (s.exponent == 0)
            s.lab_velocity += change_of_dW_dw; /* else the change is far below its rounding */
        return s;
    }
    /* The field may find the height in doubles, to within this, unless it is below their range. */
    double height_slack = s.exponent ? 0 : HEIGHT_SHARE * position_tolerance(p) * sqrt(norm(s.dW_dw));
    p->last = mp_field_sample(p->line->field, displacement, height_slack);
    p->sampled_at = displacement;
    p->line->evaluations++;
    p->length = local_length(p, displacement);
    return p->last;
}

double particle_rates(particle *p, const double *state, double *rates, field_sample *sample) {
    field_sample s = *sample = sample_at(p, CMPLX(state[STATE_RE], state[STATE_IM]));
    double speed = sqrt(norm(s.dW_dw));
    cplx dw_ds = conj(s.dW_dw) / speed * CMPLX(p->direction * p->length, PULL * s.height_residual / speed);
    rates[STATE_RE] = creal(dw_ds);
    rates[STATE_IM] = cimag(dw_ds);
    return ldexp(p->length / speed, -s.exponent - p->time_exponent);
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
