/* CVODE's Adams method on a state of a few numbers, one step at a time. The only code that knows SUNDIALS. */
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
adams *adams_new(adams_problem problem);
void adams_free(adams *s);
/* Starts afresh from a state. Nothing of earlier paths is remembered. */
bool adams_start(adams *s, const double *state, double first_step, double longest_step);
/* Takes a step; *time counts from the last start. */
bool adams_step(adams *s, double *state, double *time);
/* CVODE's estimate of the last step's local error, in each number of the state. */
bool adams_local_errors(adams *s, double *errors);
/* The state at a time within the last step, or with `order` 1 its rates. */
bool adams_interpolate(adams *s, double time, int order, double *values);

#endif
