/* The linear problem of fit.c: for given bases, the coefficients that make every wall a streamline. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_WALL_SYSTEM_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_WALL_SYSTEM_H

#include "numerics/least_squares.h"
#include "streamline/flow/shapes/basis.h"
#include "streamline/flow/shapes/superposition.h"

/* The bodies' motion. That along y is needed only for the added-mass tensor. */
typedef enum { ALONG_X, ALONG_Y, MOTIONS } body_motion;

typedef struct {
    basis basis;
    qr_factors system; /* for its coefficients, from values at its fitted points; zeroed until needed */
    size_t first;      /* the index of its first fitted point, among those of all bodies */
    cplx *scratch;     /* for its fitted or its checked points: their places, W_lab, and its derivative */
    size_t scratch_capacity;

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
    size_t points;                    /* that are fitted, on all walls */
    superposition solutions[MOTIONS]; /* the last of each, which has the bases of its time */
} wall_system;

/* It starts zeroed and must not be moved. The caller clears it, also after a failure. */
drift_code wall_system_init(wall_system *s, const arrangement *a, const watch *w, drift_error *error);
void wall_system_clear(wall_system *s);

/* Calls the function for each body, on the watch's threads. `operations` is its rough cost for each of a
 * body's fitted points and coefficients, multiplied. */
typedef drift_code body_function(void *data, int index, const watch *w, drift_error *error);
drift_code wall_system_each(const wall_system *s, double operations, body_function *work, void *data,
                            drift_error *error);

/* To be called once a body's basis has been built. */
drift_code body_fit_reset(body_fit *p, drift_error *error);
/* The entries of its matrix. */
double body_fit_entries(const body_fit *p);
/* Factorises that matrix, unless it is so already. `ridge` is as in least_squares.h. */
drift_code body_fit_factor(body_fit *p, double ridge, const watch *w, drift_error *error);

/* Replaces the motion's solution by one in the present bases, starting from the last. `allowed` is the error
 * that may be left in what the bodies add to each other's heights. GMRES need not reduce that by more than
 * `gain`. */
drift_code wall_system_solve(wall_system *s, body_motion motion, double allowed, double gain,
                             drift_error *error);
/* Makes a solution whole once its coefficients are set, as wall_system_solve leaves it. */
drift_code wall_system_complete(wall_system *s, body_motion motion, double allowed, drift_error *error);

/* W_lab at those points of a body's wall, and perhaps its derivative, in that body's scratch space. */
point_sums wall_system_sum(const wall_system *s, body_motion motion, int index, const wall_points *points,
                           bool with_slopes);
/* The size of the difference between the height at w, where W_lab has that value, and that of the body's
 * wall. */
double wall_system_misfit(const wall_system *s, body_motion motion, int index, cplx w, cplx lab_potential);

#endif
