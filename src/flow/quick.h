/* A velocity field in double precision, as data for the vector kernel. It is in the arrangement's frame. */
#ifndef DRIFT_FLOW_QUICK_H
#define DRIFT_FLOW_QUICK_H

#include "flow/field.h"

typedef enum { QUICK_RATIONAL, QUICK_POLES } quick_kind;

/* With v = 1 / (w - at) and x = shift + scale v: W_lab gains x sum value[n] x^n, and its derivative
 * v^2 sum slope[n] x^n. */
typedef struct {
    cplx at, scale, shift;
    int terms;
    cplx *value, *slope;
} pole;

typedef struct {
    quick_kind kind;
    cplx stream;
    double *walls; /* the height on each cylinder */
    flow_facts facts;
    cplx *storage; /* of all coefficients */

    /* RATIONAL: with y = s2 / (w^2 - s2), W_lab = w y N(y) / D(y) and dW_lab/dw = y M(y) / D(y)^2. */
    double s2;
    int degree_d, degree_n, degree_m;
    cplx *d, *n, *m; /* D is real */

    int pole_count;
    pole *poles;
    double level; /* Im of their sum at infinity, which W_lab leaves out */
} quick;

/* Zeroed, with room for the walls, `poles` poles and `coefficients` numbers. NULL if there is no memory. */
quick *quick_new(const arrangement *a, quick_kind kind, int poles, size_t coefficients);
void quick_free(quick *q);

/* Drops the terms of a pole that are below `negligible`, and works out its slope[]. */
void pole_finish(pole *p, double negligible);
/* The pole's part of W_lab. */
cplx pole_value(const pole *p, cplx w);

/* Directions from cylinder k's centre in which to check its wall: all round, and towards the neighbours that
 * are hardest for a series of so many terms. Returns how many there are. */
enum { MOST_WALL_SAMPLES = 400 };
int wall_samples(const arrangement *a, int k, int terms, double angles[MOST_WALL_SAMPLES]);
/* Sets the level, the walls' heights and facts.height_error from the poles. */
void quick_measure_walls(quick *q, const arrangement *a);
/* Fills in the added mass from the dipoles, in the frame, of motions along x and along y. */
void facts_from_dipoles(flow_facts *facts, const arrangement *a, cplx along_x, cplx along_y);

/* Closer cylinders need too many images. */
#define QUICK_PAIR_SMALLEST_B 0.02
quick *quick_pair(const arrangement *a);

#endif
