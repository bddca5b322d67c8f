/* How the series of multipoles.h are stored, and the kernels that work on them. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_MULTIPOLE_TERMS_H
#define DRIFT_TRACER_FLOW_TRACKS_MULTIPOLE_TERMS_H

#include "numerics/instruction_sets.h"
#include "tracer/flow/field.h"

#define MAX_CIRCLE_DEGREE 180
#define MAX_SPHERE_DEGREE 34

/* Where the terms of degree n begin; and so, for n = degree + 1, how many there are. */
static inline size_t first_term(int dimensions, int n) {
    return (size_t)(dimensions == 2 ? n - 1 : n * (n + 1) / 2 - 1);
}

typedef struct {
    _Alignas(64) batch_row re;
    batch_row im;
} term_lanes;

typedef struct {
    _Alignas(64) batch_row centre[3];
    batch_row velocity[3];
    double radius;
    double decay; /* the slowest that any neighbour gives it */
    int degree;
    term_lanes *terms;
    term_lanes *news; /* what is still to be added to them, and has not been reflected by the others */
    int news_degree;  /* above which that is 0 */
} reflecting_body;

/* Adds to the target's news, up to `target_degree`, its answer to the source's up to `source_degree`. A
 * sphere needs `work` for the terms of the sum of those degrees. */
typedef void reflection(const reflecting_body *source, int source_degree, reflecting_body *target,
                        int target_degree, term_lanes *work);
reflection KERNEL_VERSIONS(reflect_circle), KERNEL_VERSIONS(reflect_sphere);

/* ---- At one moment */

/* A body's numbers are its centre's x, y and z, and then each term's real and imaginary part. */
typedef struct {
    size_t offset; /* of its numbers */
    int degree;
    double per_radius, per_speed; /* 1 over its radius, and over its top speed */
    /* Degree n is negligible where the squared distance in radii is above reach2[n], which falls with n. The
     * first never is. */
    const double *reach2;
} series_layout;

typedef struct {
    const series_layout *bodies;
    size_t count;
    double *numbers;
} snapshot;

typedef void snapshot_velocity(const snapshot *s, const probes *at, batch_row velocity[3]);
snapshot_velocity KERNEL_VERSIONS(circles_velocity), KERNEL_VERSIONS(spheres_velocity);
/* As field.h defines them. */
typedef void snapshot_surroundings(const snapshot *s, const probes *at, batch_row clearance,
                                   batch_row length);
snapshot_surroundings KERNEL_VERSIONS(balls_surroundings);

/* sums[i] is the sum over k of weights[k] rows[k size + i]. The size is a multiple of BATCH. */
typedef void row_combination(const double *rows, size_t size, const double *weights, int count, double *sums);
row_combination KERNEL_VERSIONS(combine_rows);

#endif
