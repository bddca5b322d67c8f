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

#define MAX_STRETCHES 16                /* of a path */
#define POTENTIAL_FINEST_ACCURACY 4e-12 /* since the tails err by nearly that */

typedef struct {
    double potential, offset; /* phi_s and d */
    double from, to;          /* in s */
    double rho;               /* of the Bernstein ellipse through the nearest singularity */
    const rule *rule;
    rule_sums sums; /* which the quadrature fills in */
} potential_stretch;

typedef struct {
    /* What is asked: the streamline at this offset from the body's wall. */
    int body;
    double offset, accuracy;

    /* The plan. The stretches go from phi = -end to end. */
    double end, reach; /* the second is the greatest distance in W from phi = 0 to a stagnation point */
    double tolerance;  /* of a node */
    int count;         /* of stretches; above MAX_STRETCHES if there is no plan */

    /* The results, unless it has failed: */
    bool failed;
    double xi;
    double rule_error, error; /* of the stretches' rules; and of their nodes and the tails */
    int64_t evaluations;

    potential_stretch stretches[MAX_STRETCHES];
} potential_path;

/* For a field that knows its stagnation points. */
typedef void potential_planner(const double_field *field, potential_path *paths, size_t count);
potential_planner potential_plan_baseline, potential_plan_avx2, potential_plan_avx512;

/* Plans the paths and sums them. `noise` is the error of a computed height. */
typedef void potential_runner(const double_field *field, double noise, potential_path *paths, size_t count);
potential_runner potential_run_baseline, potential_run_avx2, potential_run_avx512;

#endif
