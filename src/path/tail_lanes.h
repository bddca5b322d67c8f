/* Tails by quadrature, which lets a path end much closer than a dipole's tail does. For the kernels alone.
 *
 * Along a streamline dt = dphi / |W'|^2, with phi = Re W. Let phi_0 be the stream's part of phi where the
 * path ends, and let phi go on from there by phi_0 (1 / tau - 1). In tau the rest of the drift is a
 * smooth integral over [0, 1], and Newton's method finds the particle's place at each of its nodes. */
#ifndef DRIFT_PATH_TAIL_LANES_H
#define DRIFT_PATH_TAIL_LANES_H

#include "path/field_lanes.h"

#define TAIL_NODES 6
#define TAIL_ERROR_FACTOR 0.02
#define TAIL_NEWTON_STEPS 2
_Static_assert(TAIL_NODES % GROUPS == 0, "the nodes are taken a group at a time");

/* Gauss-Legendre */
static const double tail_nodes[TAIL_NODES] = {0.033765242898423986, 0.16939530676686774, 0.38069040695840155,
                                              0.61930959304159845,  0.83060469323313226, 0.96623475710157601};
static const double tail_weights[TAIL_NODES] = {0.085662246189585173, 0.18038078652406930,
                                                0.23395696728634552,  0.23395696728634552,
                                                0.18038078652406930,  0.085662246189585173};

/* A cautious estimate of the relative error, with ratio = (extent / |w|)^2. The factor is fitted to pairs and
 * schools, and guarded by tests/measure/test_estimate.c. */
INLINE vec tail_lanes_error(vec ratio) {
    return TAIL_ERROR_FACTOR * ratio * (ratio * ratio) * (ratio * ratio);
}

/* The drift from w outwards, on the streamline of that height. */
INLINE vec tail_lanes(const double_field *q, cvec from, vec height) {
    cvec stream = spread(q->stream), lab_velocity[GROUPS], potential[GROUPS], w[GROUPS], dw_dW[GROUPS];
    field_lanes(q, 1, &from, NULL, lab_velocity, potential);
    vec phi_0 = product(stream, from).re, phi = phi_0 + potential[0].re, sum = {0}, phi_gain[GROUPS];
    for (int first = 0; first < TAIL_NODES; first += GROUPS) {
        EACH(j, GROUPS) {
            phi_gain[j] = phi_0 * (1 / tail_nodes[first + j] - 1);
            w[j] = (cvec){add_product(from.re, phi_gain[j], stream.re),
                          subtract_product(from.im, phi_gain[j], stream.im)};
        }
        for (int pass = 0;; pass++) {
            field_lanes(q, GROUPS, w, NULL, lab_velocity, pass < TAIL_NEWTON_STEPS ? potential : NULL);
            EACH(j, GROUPS)
            dw_dW[j] = over(1, (cvec){lab_velocity[j].re + stream.re, lab_velocity[j].im + stream.im});
            if (pass == TAIL_NEWTON_STEPS) break;
            EACH(j, GROUPS) {
                cvec residual = minus((cvec){phi + phi_gain[j], -height},
                                      add_complex_product(potential[j], stream, w[j]));
                w[j] = add_complex_product(w[j], residual, dw_dW[j]);
            }
        }
        EACH(j, GROUPS) {
            double tau = tail_nodes[first + j];
            sum = add_product(sum, splat(tail_weights[first + j] / (tau * tau)),
                              vnorm(lab_velocity[j]) * vnorm(dw_dW[j]));
        }
    }
    return absolute(phi_0) * sum;
}

#define TAIL_EVALUATIONS ((TAIL_NEWTON_STEPS + 1) * TAIL_NODES + 1)

/* Gathers the ends of paths, so that their tails are found WIDTH at a time. */
typedef struct {
    const double_field *field;
    int count;
    cvec w;
    vec height;
    double *drifts[WIDTH]; /* to which the tails are added */
} tail_queue;

static inline void tail_queue_flush(tail_queue *queue) {
    if (!queue->count) return;
    vec tail = tail_lanes(queue->field, queue->w, queue->height);
    for (int i = 0; i < queue->count; i++) *queue->drifts[i] += tail[i];
    queue->count = 0;
}

static inline void tail_queue_add(tail_queue *queue, cplx w, double height, double *drift) {
    for (int i = queue->count; i < WIDTH; i++) { /* the lanes that may stay unused get a sound point too */
        queue->w.re[i] = creal(w);
        queue->w.im[i] = cimag(w);
        queue->height[i] = height;
    }
    queue->drifts[queue->count++] = drift;
    if (queue->count == WIDTH) tail_queue_flush(queue);
}

#endif
