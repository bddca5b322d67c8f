/* CVODE's Adams method on a state of a few numbers, one step at a time. The only code that knows SUNDIALS. */
#ifndef DRIFT_NUMERICS_ADAMS_H
#define DRIFT_NUMERICS_ADAMS_H

#include <stdbool.h>

/* A state has one of two sizes, for which the vector operations are compiled. */
enum { STEPPER_SMALL = 4, STEPPER_LARGE = 6 };

typedef struct {
    int size;
    bool (*rates)(void *data, const double *state, double *rates);     /* false: try a shorter step */
    void (*weights)(void *data, const double *state, double *weights); /* 1 / the error allowed */
    void *data;
} stepper_problem;

typedef struct stepper stepper;

const char *stepper_version(void);
stepper *stepper_new(stepper_problem problem);
void stepper_free(stepper *s);
/* Starts afresh from a state. Nothing of earlier paths is remembered. */
bool stepper_start(stepper *s, const double *state, double first_step, double longest_step);
/* Takes a step; *time counts from the last start. */
bool stepper_step(stepper *s, double *state, double *time);
/* CVODE's estimate of the last step's local error, in each number of the state. */
bool stepper_local_errors(stepper *s, double *errors);
/* The state at a time within the last step, or with `order` 1 its rates. */
bool stepper_interpolate(stepper *s, double time, int order, double *values);

#endif
