/* The closed polygon through whose vertices, the knots, a curve is to pass. */
#ifndef DRIFT_NUMERICS_KNOTS_H
#define DRIFT_NUMERICS_KNOTS_H

#include "numerics/polygon.h"

#define DEGREE (PI / 180)

typedef struct {
    cplx z;
    long line;     /* of its file, for messages */
    bool corner;   /* the curve's direction may jump here */
    bool straight; /* the curve goes straight to the next knot */
} knot;

typedef struct {
    knot *all;
    int count;
} knots;

/* The index may be any number of times round. */
static inline knot *knot_at(const knots *k, int i) {
    return &k->all[(i % k->count + k->count) % k->count];
}

/* From knot i to the next. */
static inline cplx knots_edge(const knots *k, int i) {
    return knot_at(k, i + 1)->z - knot_at(k, i)->z;
}

static inline double knots_length(const knots *k, int i) {
    return sqrt(norm(knots_edge(k, i)));
}

/* The angle by which the polygon turns left at knot i. */
static inline double knots_turn(const knots *k, int i) {
    return carg(knots_edge(k, i) * conj(knots_edge(k, i - 1)));
}

/* The greatest distance from their chord of the knots between two. */
static inline double knots_deviation(const knots *k, int from, int to) {
    cplx start = knot_at(k, from)->z, end = knot_at(k, to)->z;
    double worst = 0;
    for (int i = from + 1; i < to; i++) worst = fmax(worst, edge_distance(start, end, knot_at(k, i)->z));
    return worst;
}

#endif
