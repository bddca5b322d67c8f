/* A closed curve of cubic segments, which runs anticlockwise. A place s along it is measured by the segments'
 * chords, and any s stands for the same place as s + length. */
#ifndef DRIFT_NUMERICS_CURVE_H
#define DRIFT_NUMERICS_CURVE_H

#include "numerics/knots.h"

/* z = c[0] + c[1] t + c[2] t^2 + c[3] t^3, with t from 0 to 1. */
typedef struct {
    cplx c[4];
    double start, length;
    bool corner, straight; /* as its first knot */
} segment;

typedef struct {
    cplx centre;
    double radius;
} disc;

typedef struct {
    int count;
    segment *segments;
    disc *discs; /* one that holds each segment, and after those one for each bunch of segments */
    double length, area;
    disc bound; /* it holds the whole curve */
} curve;

/* Joins knots that run anticlockwise by a cubic spline in the chord length, which starts afresh at each
 * corner. Beside a corner a segment is a parabola, and between two corners a straight line. Where a straight
 * segment ends in no corner, it is the spline's tangent. The curve starts zeroed, may be joined again, and is
 * cleared by the caller. For the spline's equations, see de Boor, "A Practical Guide to Splines". */
drift_code curve_join(curve *c, const knots *k, drift_error *error);
/* Sets two segments at which the curve crosses itself, or -1. */
drift_code curve_find_loop(const curve *c, int segments[2], drift_error *error);
void curve_clear(curve *c);

static inline cplx segment_point(const segment *g, double t) {
    return g->c[0] + t * (g->c[1] + t * (g->c[2] + t * g->c[3]));
}

static inline cplx segment_velocity(const segment *g, double t) {
    return g->c[1] + t * (2 * g->c[2] + 3 * t * g->c[3]);
}

/* The t of its point that is nearest to z. */
double segment_nearest(const segment *g, cplx z);

/* The lower left and upper right corners of the box round it. */
void curve_bounds(const curve *c, cplx corners[2]);
/* `inwards`, the unit normal, may be NULL. */
cplx curve_point(const curve *c, double s, cplx *inwards);
/* The angle by which the direction jumps at the start of a segment: positive at a convex corner. */
double curve_turn(const curve *c, int index);

/* The distance of z from the curve, which is negative inside. *s, if given, gets the nearest place. */
double curve_clearance(const curve *c, cplx z, double *s);
/* The radius of the largest disc inside the curve that touches it at s, to a few per cent. */
double curve_inner_radius(const curve *c, double s);
/* The t at which origin + t direction is on the curve, for a unit direction, in rising order. Returns how
 * many there are. If that would be more than `capacity`, some of the middle ones are left out. */
int curve_crossings(const curve *c, cplx origin, cplx direction, double *t, int capacity);

#endif
