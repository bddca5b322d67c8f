/* A whole path: its displacement D as a polynomial in sigma over each step. path.h has the terms. */
#ifndef DRIFT_TRACER_PATH_TRAJECTORY_H
#define DRIFT_TRACER_PATH_TRAJECTORY_H

#include "base/base.h"
#include "numerics/vector3.h"

#define PIECE_TERMS 8
/* 1 - sigma^2 is kept above this, so that an infinite time is a very long one. */
#define LEAST_REMAINDER 1e-16

/* With a stretch of 0, sigma is the time itself. */
double time_of_sigma(double stretch, double sigma);
double sigma_of_time(double stretch, double time);

typedef struct {
    double start, step;         /* in sigma */
    vector3 terms[PIECE_TERMS]; /* of the powers of (sigma - start) / step */
} path_piece;

typedef struct {
    double stretch;
    path_piece *pieces; /* in the order in which they were followed */
    size_t count, capacity;
} trajectory;

/* Adds a piece, whose D is the sum of values[j] times the product of (theta - nodes[i]) over i < j: Newton's
 * form. False if there is no memory. */
bool trajectory_append(trajectory *t, double start, double step, const double nodes[PIECE_TERMS - 1],
                       const vector3 values[PIECE_TERMS]);
void trajectory_clear(trajectory *t);

/* The time at which a piece starts; for the one after the last, that at which the last ends. */
double trajectory_time(const trajectory *t, size_t piece);
/* The piece that holds a time, or the nearer of the first and the last. */
const path_piece *trajectory_find(const trajectory *t, double time);
/* D and dD/dt at a time in that piece. */
vector3 piece_shift(const path_piece *piece, double stretch, double time);
vector3 piece_velocity(const path_piece *piece, double stretch, double time);

static inline vector3 trajectory_shift(const trajectory *t, double time) {
    return piece_shift(trajectory_find(t, time), t->stretch, time);
}

/* The time in that piece at which normal . (D - frame_speed t x) is `level`. It must cross that level there.
 */
double trajectory_crossing(const trajectory *t, size_t piece, vector3 normal, double frame_speed,
                           double level);

#endif
