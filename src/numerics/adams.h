/* CVODE's Adams method, of variable order and step, on a state of a few numbers, one step at a time. This is
 * the only code that knows SUNDIALS. See Cohen and Hindmarsh, "CVODE, a stiff/nonstiff ODE solver in C", and
 * Hindmarsh et al., "SUNDIALS: Suite of nonlinear and differential/algebraic equation solvers". */
#ifndef DRIFT_NUMERICS_ADAMS_H
#define DRIFT_NUMERICS_ADAMS_H

#include <stdbool.h>

/* A state has one of two sizes, for which the vector operations are compiled. */
enum { ADAMS_SMALL = 4, ADAMS_LARGE = 6 };

typedef struct {
    int size;
    bool (*rates)(void *data, const double *state, double *rates);     /* false: try a shorter step */
    void (*weights)(void *data, const double *state, double *weights); /* 1 / the error allowed */
    void *data;
} adams_problem;

typedef struct adams adams;

const char *adams_version(void);
/* Makes *s an integrator for the problem. It starts as NULL, and is reused if it has the right size, since a
 * new one costs as much as several steps. False if there is no memory. */
bool adams_prepare(adams **s, adams_problem problem);
void adams_free(adams *s);
/* Starts afresh from a state. Nothing of earlier paths is remembered. */
bool adams_start(adams *s, const double *state, double first_step, double longest_step);
/* Takes a step; *time counts from the last start. `local_errors` gets CVODE's estimate of the step's error in
 * each number of the state. */
bool adams_step(adams *s, double *state, double *time, double *local_errors);
/* The state at a time within the last step, or with `order` 1 its rates. NaN outside that step. */
void adams_interpolate(adams *s, double time, int order, double *values);

#endif
