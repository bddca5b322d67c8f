/* The corners of an outline, and straight slits within it on which its field may have branch cuts. In
 * Joukowski's variable of a slit, a thin body is a fat one and a sharp corner a mild one. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SKELETON_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SKELETON_H

#include "numerics/curve.h"

#define MAX_CORNER_SLITS 64
#define MAX_SPINES 24

typedef struct {
    double place;
    cplx point, inwards; /* the second bisects it */
    double turn;         /* pi less the angle inside the body */
    double sides[2];     /* the way along the curve to the corner before it, and to the one after it */
    int slit;            /* whose first end it is, or -1 */
} corner;

typedef struct {
    cplx ends[2];
} slit;

/* It starts zeroed, and its owner frees the corners. */
typedef struct {
    corner *corners;
    int corner_count;
    slit slits[MAX_CORNER_SLITS + MAX_SPINES];
    int slit_count;
    cplx deepest; /* a point deep within */
} skeleton;

drift_code skeleton_find(skeleton *k, const curve *c, drift_error *error);

#endif
