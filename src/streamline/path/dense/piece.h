/* A particle's place in the laboratory along its whole path, as a chain of polynomials in time. */
#ifndef DRIFT_STREAMLINE_PATH_DENSE_PIECE_H
#define DRIFT_STREAMLINE_PATH_DENSE_PIECE_H

#include "base/base.h"

#define PIECE_TERMS 8

/* With x from -1/2 to 1/2 over the piece's duration, the particle is at sum terms[k] x^k from where the piece
 * starts. All pieces of a path share one pair of axes, which need not be the laboratory's. */
typedef struct {
    double duration;
    double rate; /* 1 / duration */
    cplx terms[PIECE_TERMS];
    cplx shift; /* from its start to its end */
} piece;

/* It starts zeroed. */
typedef struct {
    piece *pieces;
    size_t count, capacity;
    bool short_of_memory;
} piece_list;

/* Appends a step of h in time, which is negative backwards. With theta from 0 to 1 over it and
 * p = theta (1 - theta), the particle has moved by
 *
 *     theta F0 + p (F1 + theta F2) + p^2 (F3 + theta F4) + p^3 (F5 + theta F6).
 *
 * That is the dense output of DOP853 in Hairer, Norsett and Wanner, "Solving Ordinary Differential Equations
 * I". */
void pieces_add(piece_list *path, double h, const cplx F[PIECE_TERMS - 1]);
/* Puts the pieces of the backward half in order of time, and appends those of the forward half. */
void pieces_join(piece_list *backward, const piece_list *forward);

/* What cutting a path off does to the moments of passages up to the length `longest`, as an error in the
 * particle's place. The particle is at x along the motion from the bodies and y aside, and has the laboratory
 * speed V, which falls like 1 / x^2. So far it has gathered the drift xi, over the given arc length in the
 * laboratory. */
static inline double pieces_cut_error(double x, double y, double V, double xi, double arc_length,
                                      double longest) {
    double to_go = 2 * V * x; /* bounds the rest of the arc length, which is V x on the axis */
    if (!(x > 2 * longest)) return to_go;
    /* Beyond the passage's length, what is left of the integral of the squared displacement is below
     * L^2 V times that. The whole is about L^2 xi for short passages, and arc_length^2 L for long ones. */
    double moment_over_L2 = fmin(xi, arc_length * arc_length * fmax(longest, y) / (longest * longest));
    return fmin(to_go, arc_length * V * to_go / moment_over_L2);
}

#endif
