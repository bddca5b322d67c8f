/* Tails by quadrature, which lets a path end much closer than a dipole's tail does. For kernel.c alone.
 *
 * Along a streamline dt = dphi / |W'|^2, with phi = Re W. In tau = phi_0 / phi the rest of the drift is a
 * smooth integral over [0, 1], and Newton's method finds the particle's place at each of its nodes. */
#ifndef DRIFT_PATH_TAIL_LANES_H
#define DRIFT_PATH_TAIL_LANES_H

#include "path/lanes.h"

#define TAIL_NODES 6
_Static_assert(TAIL_NODES % GROUPS == 0, "the nodes are taken a group at a time");

/* Gauss-Legendre */
static const double tail_nodes[TAIL_NODES] = {0.033765242898423986, 0.16939530676686774, 0.38069040695840155,
                                              0.61930959304159845,  0.83060469323313226, 0.96623475710157601};
static const double tail_weights[TAIL_NODES] = {0.085662246189585173, 0.18038078652406930,
                                                0.23395696728634552,  0.23395696728634552,
                                                0.18038078652406930,  0.085662246189585173};

/* A cautious estimate of the relative error, which falls like ratio^6, with ratio = (extent / |w|)^2. */
INLINE vec tail_lanes_error(vec ratio) {
    return 0.02 * ratio * (ratio * ratio) * (ratio * ratio);
}

/* The drift from w outwards, on the streamline of that height. */
INLINE vec tail_lanes(const quick *q, cvec from, vec height) {
    cvec stream = spread(q->stream), lab[GROUPS], potential[GROUPS], w[GROUPS], slope[GROUPS];
    field_lanes(q, q->kind, 1, &from, lab, potential);
    vec phi = potential[0].re, reach = product(stream, from).re, sum = {0}, gain[GROUPS];
    for (int first = 0; first < TAIL_NODES; first += GROUPS) {
        EACH(j, GROUPS) {
            gain[j] = reach * (1 / tail_nodes[first + j] - 1);
            w[j] = (cvec){plus(from.re, gain[j], stream.re), minus(from.im, gain[j], stream.im)};
        }
        for (int pass = 0;; pass++) {
            field_lanes(q, q->kind, GROUPS, w, lab, pass < 2 ? potential : NULL);
            EACH(j, GROUPS) slope[j] = over(1, (cvec){lab[j].re + stream.re, lab[j].im + stream.im});
            if (pass == 2) break;
            EACH(j, GROUPS) {
                cvec miss = {phi + gain[j] - potential[j].re, -height - potential[j].im};
                w[j] = plus_product(w[j], miss, slope[j]);
            }
        }
        EACH(j, GROUPS) {
            double tau = tail_nodes[first + j];
            sum = plus(sum, splat(tail_weights[first + j] / (tau * tau)), vnorm(lab[j]) * vnorm(slope[j]));
        }
    }
    return absolute(reach) * sum;
}

#endif
