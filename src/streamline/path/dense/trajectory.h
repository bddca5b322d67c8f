/* A path as recorded by an engine, and its place at any time. */
#ifndef DRIFT_STREAMLINE_PATH_DENSE_TRAJECTORY_H
#define DRIFT_STREAMLINE_PATH_DENSE_TRAJECTORY_H

#include "streamline/flow/arrangement.h"

/* The engines keep knots about this far apart, in units of the flow's local length. */
#define TRACK_STRIDE 0.03

/* A recorded point. */
typedef struct {
    double t;
    cplx place, velocity; /* in the laboratory */
} knot;

typedef struct {
    knot *knots;
    size_t count, capacity;
    cplx centre;
    bool short_of_memory;
} track;

/* Adds the particle at w in the frame, which has moved `shift` in x since it was at x = 0 at t = 0. */
void track_add(track *k, const arrangement *a, cplx w, cplx lab_velocity, double shift);
/* Puts the knots in order of time. The functions below need that. */
void track_finish(track *k);
cplx track_place(const track *k, double t);
int track_loops(const track *k);
/* Sets `count` times in order, spread by the length and the turning of the path. */
void track_spread(const track *k, size_t count, drift_point *points);

#endif
