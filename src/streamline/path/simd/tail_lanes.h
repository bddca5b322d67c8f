/* Tails by quadrature, which lets a path end much closer than a dipole's tail does. For the kernels alone.
 *
 * Along a streamline dt = dphi / |W'|^2, with phi = Re W. Let phi_0 be the stream's part of phi where the
 * path ends, and let phi go on from there by phi_0 (1 / tau - 1). In tau the rest of the drift is a
 * smooth integral over [0, 1], and Newton's method finds the particle's place at each of its nodes. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_TAIL_LANES_H
#define DRIFT_STREAMLINE_PATH_SIMD_TAIL_LANES_H

#include "streamline/margins.h"
#include "streamline/path/simd/field_lanes.h"

#define TAIL_NODES 6
#define TAIL_NEWTON_STEPS 2
_Static_assert(TAIL_NODES % GROUPS == 0, "the nodes are taken a group at a time");

/* Gauss and Legendre's rule on [0, 1]. */
static const double tail_nodes[TAIL_NODES] = {0.033765242898423986, 0.16939530676686774, 0.38069040695840155,
                                              0.61930959304159845,  0.83060469323313226, 0.96623475710157601};
static const double tail_weights[TAIL_NODES] = {0.085662246189585173, 0.18038078652406930,
                                                0.23395696728634552,  0.23395696728634552,
                                                0.18038078652406930,  0.085662246189585173};

/* The rule's relative error for a tail that starts at a distance x, if all the field's singularities are
 * within `reach` of where its streamline passes the centre. They are then at |tau| >= x / reach, outside the
 * Bernstein ellipse with rho = 4 x / reach - 2, and Gauss's rule of 6 points errs like rho^-12. */
INLINE vec tail_rule_error(vec x, vec reach) {
    vec per_rho = reach / (4 * x - 2 * reach), fourth = (per_rho * per_rho) * (per_rho * per_rho);
    return MARGIN_TAIL * fourth * fourth * fourth;
}

/* The relative error that a tail from w is expected to have, with ratio = (extent / |w|)^2: the larger of
 * what Newton's steps leave, and the rule's own. It only decides where a path ends. */
INLINE vec tail_expected_error(vec outwards, vec reach, vec ratio) {
    vec of_newton = 0.02 * ratio * (ratio * ratio) * (ratio * ratio);
    return vmax(of_newton, tail_rule_error(outwards, reach));
}

/* The drift from w outwards, on the streamline of that height; and its error. */
INLINE vec tail_lanes(const double_field *q, cvec from, vec height, vec reach, vec *error) {
    cvec stream = spread(q->stream), lab_velocity[GROUPS], potential[GROUPS], w[GROUPS], dw_dW[GROUPS];
    const cvec no_rest[GROUPS] = {0};
    KERNEL_NAME(field_lanes)(q, 1, &from, no_rest, lab_velocity, potential);
    vec phi_0 = product(stream, from).re, phi = phi_0 + potential[0].re, sum = {0}, phi_gain[GROUPS];
    vec newton_error = {0}, last_step2[GROUPS];
    for (int first = 0; first < TAIL_NODES; first += GROUPS) {
        EACH(j, GROUPS) {
            phi_gain[j] = phi_0 * (1 / tail_nodes[first + j] - 1);
            w[j] = (cvec){add_product(from.re, phi_gain[j], stream.re),
                          subtract_product(from.im, phi_gain[j], stream.im)};
        }
        for (int pass = 0;; pass++) {
            KERNEL_NAME(field_lanes)
            (q, GROUPS, w, no_rest, lab_velocity, pass < TAIL_NEWTON_STEPS ? potential : NULL);
            EACH(j, GROUPS)
            dw_dW[j] = over(1, (cvec){lab_velocity[j].re + stream.re, lab_velocity[j].im + stream.im});
            if (pass == TAIL_NEWTON_STEPS) break;
            EACH(j, GROUPS) {
                cvec residual = minus((cvec){phi + phi_gain[j], -height},
                                      add_complex_product(potential[j], stream, w[j]));
                w[j] = add_complex_product(w[j], residual, dw_dW[j]);
                last_step2[j] = vnorm(residual);
            }
        }
        EACH(j, GROUPS) {
            double tau = tail_nodes[first + j];
            vec speed2 = vnorm(lab_velocity[j]),
                term = tail_weights[first + j] / (tau * tau) * speed2 * vnorm(dw_dW[j]);
            sum += term;
            /* A step d of Newton's leaves the place out by d^2 W'' / 2, which is d^2 V / |w| for a dipole
             * whose speed is V; and the term goes like |w|^-4. */
            newton_error += 4 * term * last_step2[j] * rough_sqrt(speed2) / vnorm(w[j]);
        }
    }
    *error = absolute(phi_0) * (MARGIN_NEWTON * newton_error + sum * tail_rule_error(absolute(phi_0), reach));
    return absolute(phi_0) * sum;
}

#define TAIL_EVALUATIONS ((TAIL_NEWTON_STEPS + 1) * TAIL_NODES + 1)

/* The end of a half path, with the arguments of tail_lanes. */
typedef struct {
    cplx w;
    double height, reach;
    double *drift, *error; /* to which the tail's are added */
} tail_request;

/* Gathers requests, so that their tails are found WIDTH at a time. */
typedef struct {
    const double_field *field;
    int count;
    tail_request waiting[WIDTH];
} tail_queue;

static inline void tail_queue_flush(tail_queue *queue) {
    if (!queue->count) return;
    cvec w = spread(0);
    vec height = {0}, reach = {0}, error;
    for (int i = 0; i < WIDTH; i++) { /* the unused lanes get a sound point too */
        const tail_request *request = &queue->waiting[i < queue->count ? i : 0];
        set_lane(&w, i, request->w);
        height[i] = request->height;
        reach[i] = request->reach;
    }
    vec tail = tail_lanes(queue->field, w, height, reach, &error);
    for (int i = 0; i < queue->count; i++) {
        *queue->waiting[i].drift += tail[i];
        *queue->waiting[i].error += error[i];
    }
    queue->count = 0;
}

static inline void tail_queue_add(tail_queue *queue, tail_request request) {
    queue->waiting[queue->count++] = request;
    if (queue->count == WIDTH) tail_queue_flush(queue);
}

#endif
