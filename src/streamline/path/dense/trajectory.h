/* A path as recorded by an engine, and its place at any time. */
#ifndef DRIFT_STREAMLINE_PATH_DENSE_TRAJECTORY_H
#define DRIFT_STREAMLINE_PATH_DENSE_TRAJECTORY_H

#include "streamline/flow/arrangement.h"

/* The engines keep knots about this far apart, in units of the flow's local length. */
#define TRAJECTORY_STRIDE 0.03

/* The interpolation's error goes like the eighth power of the stride, so a rough path may take a longer one.
 */
static inline double trajectory_stride(double accuracy) {
    const double rough = 1e-8, longest = 4; /* the accuracy from which it grows, and by how much at most */
    return TRAJECTORY_STRIDE * fmin(fmax(sqrt(sqrt(sqrt(accuracy / rough))), 1), longest);
}

/* A recorded point. */
typedef struct {
    double t;
    cplx place, velocity; /* in the laboratory */
} knot;

typedef struct {
    knot *knots;
    size_t count, capacity;
    cplx centre; /* of the arrangement */
    bool short_of_memory;
} trajectory;

#define HERMITE_KNOTS 4

/* Keeps the polynomial of the last time that was asked for, since the next is often near. It starts zeroed.
 */
typedef struct {
    size_t low;        /* the knot before that time */
    const knot *first; /* of those that it passes through */
    cplx table[2 * HERMITE_KNOTS];
} trajectory_cursor;

/* Adds the particle at w in the frame, which has moved `shift` in x since it was at x = 0 at t = 0. */
void trajectory_add(trajectory *k, const arrangement *a, cplx w, cplx lab_velocity, double shift);
/* Puts the knots in order of time. The functions below need that. */
void trajectory_finish(trajectory *k);
/* In the laboratory, by Hermite's interpolation through the four nearest knots. */
cplx trajectory_place(const trajectory *k, double t, trajectory_cursor *c);
/* How many times the particle starts to move backwards. */
int trajectory_loops(const trajectory *k);
/* Sets `count` times in order, spread by the length and the turning of the path. */
void trajectory_spread(const trajectory *k, size_t count, drift_point *points);

#endif
