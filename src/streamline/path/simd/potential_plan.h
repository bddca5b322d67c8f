/* The drift as a quadrature along the streamline. With phi = Re W, a particle takes the time dt = dphi /
 * |W'|^2, so
 *
 *     xi = integral of (u^2 + v^2) / |W'|^2 dphi,
 *
 * and Newton's method finds its place at each node. In the plane of W a streamline is a straight line, and
 * the bodies are slits whose ends are the stagnation points. The place has a square root's branch point at
 * each of those. If one is at phi_s, and d is the streamline's offset from its wall, then
 *
 *     phi = phi_s + |d| sinh s
 *
 * removes that singularity: see Johnston and Elliott, "A sinh transformation for evaluating nearly singular
 * boundary element integrals". So each stretch of the streamline takes the s of its nearest stagnation point,
 * and a Gauss rule that suits the distance of the others. Beyond both ends are the tails of tail_lanes.h. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_POTENTIAL_PLAN_H
#define DRIFT_STREAMLINE_PATH_SIMD_POTENTIAL_PLAN_H

#include "numerics/rule.h"
#include "streamline/flow/field/double_field.h"

#define MAX_STRETCHES 16 /* of a path */

typedef struct {
    double potential, offset; /* phi_s and d */
    double from, to;          /* in s */
    double rho;               /* of the Bernstein ellipse through the nearest singularity */
    const rule *rule;
} potential_stretch;

/* Half of a path, from far away inwards. The two halves meet where they share the nodes about equally. */
typedef struct {
    double height, start; /* -Im W, and the phi at which it starts */
    double reach;     /* the greatest distance in W from the middle of the streamline to a stagnation point */
    double tolerance; /* of a node */
    int count;
    potential_stretch stretches[MAX_STRETCHES];

    /* The results: */
    bool failed;
    double xi;
    double rule_error, error; /* of the stretches' rules; and of their nodes and the tail */
    int64_t evaluations;
} potential_half;

/* For a field that knows its stagnation points. The streamline is at this offset from the body's wall.
 * False if this method cannot serve. */
bool potential_plan(const double_field *field, int body, double offset, double accuracy,
                    potential_half halves[2]);

/* Sums the halves. `noise` is the error of a computed height. */
typedef void potential_runner(const double_field *field, double noise, potential_half *halves, size_t count);
potential_runner potential_run_baseline, potential_run_avx2, potential_run_avx512;

#endif
