/* The linear problem of fit.c: for given bases, the coefficients that make every wall a streamline. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_WALL_SYSTEM_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_WALL_SYSTEM_H

#include "numerics/least_squares.h"
#include "streamline/flow/shapes/basis.h"

/* The bodies' motion. That along y is needed only for the added-mass tensor. */
typedef enum { ALONG_X, ALONG_Y } body_motion;

typedef struct {
    basis basis;
    least_squares system; /* for its coefficients, from values at its fitted points */
    size_t first;         /* the index of its first fitted point, among those of all bodies */
    cplx constant;        /* its sources' sum far away, which is left out of W_lab */

    /* For fit.c: */
    double operations; /* floating-point, in all its factorisations so far */
    double misfit;     /* the worst on its wall, in units of its target */
    bool well_pinned;  /* its pinned points are near enough to the true stagnation points */
    bool stale;        /* its basis has to be built again */
} body_fit;

typedef struct {
    body_fit *bodies;
    int count;
    const watch *watch;

    size_t points;   /* that are fitted, on all walls */
    double *values;  /* scratch, for each of those */
    cplx dipoles[2]; /* mu of each motion's last solution, where W_lab ~ mu / w far away */
} wall_system;

/* Factorises the body's matrix, once its basis is built. `ridge` is as in least_squares.h. */
drift_code body_fit_factor(body_fit *p, double ridge, const watch *w, drift_error *error);
/* The constant h_k of its wall, which is the last of its unknowns. */
static inline double body_fit_height(const body_fit *p) {
    return creal(p->basis.coefficients[p->basis.size]);
}

/* Sets all bodies' coefficients and the motion's dipole, with GMRES working to the relative `tolerance`. */
drift_code wall_system_solve(wall_system *s, body_motion motion, double tolerance, drift_error *error);

/* The size of the difference between the height at w and that of the body's wall, in the last solution. */
double wall_system_misfit(const wall_system *s, body_motion motion, const body_fit *p, cplx w);

#endif
