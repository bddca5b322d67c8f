/* One body of any shape, in its place: an ellipse, or an element of an outline. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_BODY_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_BODY_H

#include "streamline/flow/flow.h"
#include "streamline/flow/shapes/outline.h"

/* The point zeta of its own coordinates is at origin + factor zeta. An ellipse has the semi-axes 1 and
 * `aspect` in those. */
typedef struct {
    cplx origin, factor;
    double aspect;
    const element *element; /* NULL for an ellipse */
} body;

static inline cplx body_place(const body *b, cplx zeta) {
    return b->origin + multiply(b->factor, zeta);
}

static inline int element_count(const drift_body *b) {
    return b->outline ? b->outline->count : 1;
}

/* The ellipse, or that element of the outline. */
body body_of_element(const drift_body *b, int k);
disc body_bound(const body *b);
double body_area(const body *b);
/* How far z is outside it, and negative inside. Of an ellipse, this is only a lower bound away from the wall.
 */
double body_clearance(const body *b, cplx z);
int body_cut(const body *b, double x, chord chords[MAX_CHORDS]);
/* A point deep within it. */
static inline cplx body_deepest(const body *b) {
    return body_place(b, b->element ? b->element->skeleton.deepest : 0);
}
/* An ellipse's foci are its origin +- this. */
cplx body_focus(const body *b);
/* The point of its wall that is a fraction t of the way round. For an outline, every knot of its curve is at
 * a multiple of 1 / body_wall_points. */
cplx body_wall(const body *b, double t);
int body_wall_points(const body *b);
/* Whether two bodies overlap, or touch within rounding. */
bool bodies_meet(const body *p, const body *q);

#endif
