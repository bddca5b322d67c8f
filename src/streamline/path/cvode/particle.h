/* A particle's equation of motion in an MPFR field, as CVODE sees it. It is the same in open water, at
 * stagnation points, in narrow gaps and far from the bodies.
 *
 * The independent variable s is arc length in units of the flow's local length l, which shrinks near a body
 * and wherever the velocity changes by a large factor. So no step can jump a feature. With W' = dW/dw, the
 * height -Im W, its value `target` on the particle's streamline, and the foci at which the field's
 * singularities gather within the bodies,
 *
 *     1 / l^2 = |W'' / W'|^2 + sum over the foci of 1 / |w - focus|^2,
 *     |dt/ds| = l / |W'|,
 *     dw/ds   = direction l conj(W') / |W'| + i pull (height - target) / W'.
 *
 * The last term is zero on the true path, and makes height - target decay like exp(-pull s) off it. That is
 * the idea of Baumgarte, "Stabilization of constraints and integrals of motion in dynamical systems". The
 * decay must be as fast as that of |W'| l, the flux beside the streamline, and l falls at most like exp(-s).
 * A stronger pull would need shorter steps to be stable. So
 *
 *     pull = 1 + max(0, -d log|W'| / ds).
 *
 * CVODE's state holds only a displacement from an origin that is kept in MPFR. The origin is moved to the
 * particle whenever a double could no longer resolve l. */
#ifndef DRIFT_STREAMLINE_PATH_CVODE_PARTICLE_H
#define DRIFT_STREAMLINE_PATH_CVODE_PARTICLE_H

#include "numerics/adams.h"
#include "streamline/path/cvode/start.h"

/* The first two numbers of a state are the displacement in w. The caller's integrals follow. */
enum { STATE_RE, STATE_IM, STATE_INTEGRALS };

typedef struct {
    streamline *line;
    double direction;   /* in time: 1 or -1 */
    double tolerance;   /* of a step, in units of l */
    double looseness;   /* a factor on that, for where the particle's exact place matters little */
    double start_error; /* of its streamline's height, beyond the field's noise */
    int time_exponent;  /* times are in units of 2^time_exponent, since those in a throat overflow a double */

    cplx origin;     /* the field's, rounded */
    cplx sampled_at; /* the displacement of the last sample; infinite if there is none */
    field_sample last;
    cplx log_derivative_slope; /* (W'' / W')' there, roughly */
    double length;             /* l where the rates were last asked for */
} particle;

static inline cplx particle_place(const particle *p, const double *state) {
    return p->origin + CMPLX(state[STATE_RE], state[STATE_IM]);
}

/* Sets dw/ds in rates[], and returns dt/ds, which is positive. *sample gets the field there. */
double particle_rates(particle *p, const double *state, double *rates, field_sample *sample);
/* Sets the two weights of the displacement: 1 / the error allowed. */
void particle_weights(const particle *p, const double *state, double *weights);
/* Moves the origin to the particle, and starts CVODE afresh from there with s = 0. */
bool particle_restart(particle *p, adams *integrator, double *state, double longest_step);

/* To be asked after each step. */

/* Whether it has left its streamline by far more than the tolerance allows. */
bool particle_is_astray(const particle *p);
/* Whether the displacement has grown so large that its rounding counts. */
bool particle_needs_restart(const particle *p, const double *state);
/* The step's local error in place, in units of l. Its real part is along the way, and so is an error in s.
 * Its imaginary part changes the rates by about as much, until the particle has been pulled back. */
cplx particle_step_error(const particle *p, const double *local_errors);
/* The error in time, as a fraction of the step's, that comes from the field's own error in height. */
double particle_field_error(const particle *p);

#endif
