/* Surface harmonics on a body's wall, and a grid from which their coefficients are found.
 *
 * A function on the wall is the sum of Re(x_nm w^m) N_nm p_nm(eta), in the terms of harmonics.h, where N
 * gives each harmonic a mean square of 1. The grid has Gauss's nodes in eta, and equal steps in phi. */
#ifndef DRIFT_TRACER_FLOW_POTENTIAL_WALL_GRID_H
#define DRIFT_TRACER_FLOW_POTENTIAL_WALL_GRID_H

#include "tracer/flow/radial.h"

#include <stddef.h>

/* The grid resolves two degrees more than the series has, so that it shows what the series lacks. */
#define MAX_RINGS (MAX_DEGREE + 3)

typedef struct {
    int degree, rings;                        /* each ring has twice as many points as there are rings */
    double eta[MAX_RINGS], weight[MAX_RINGS]; /* the weights add up to 1 */
    double cosine[2 * MAX_RINGS], sine[2 * MAX_RINGS];
} wall_grid;

void wall_grid_init(wall_grid *grid, int degree);

static inline size_t wall_grid_size(const wall_grid *grid) {
    return 2 * (size_t)grid->rings * (size_t)grid->rings;
}

/* The coefficients are real numbers in the order of n, so that a longer series begins with a shorter one.
 * Re x_nm is at this place, and for m > 0, Im x_nm is next. */
static inline size_t harmonic_place(int n, int m) {
    return (size_t)n * (size_t)n - 1 + (m ? 2 * (size_t)m - 1 : 0);
}

static inline size_t harmonic_count(int degree) {
    return harmonic_place(degree + 1, 0);
}

static inline double harmonic_beta(int n, int m) {
    return (double)((n - m) * (n + m)) / (4 * n * n - 1);
}

/* N_nm, at norms[n], for n from m to the degree. */
void harmonic_norms(int m, int degree, double *norms);
/* From the function's values, ring by ring. */
void wall_grid_project(const wall_grid *grid, const double *values, double *coefficients);

#endif
