/* One circle or sphere alone. In d dimensions, with x from its centre c, its flow is
 *
 *     u = -J c',   where J is the gradient of S = a^d x / ((d - 1) r^d).
 *
 * A particle at z has dS/dt = J (z' - c'), and so its displacement is exactly
 *
 *     D = the change in S + the integral of J^2 dc.
 *
 * The first part needs only the ends of the path. In the second, with e = x / r,
 *
 *     J^2 = (a / r)^4 in the plane,   and (a / r)^6 (1 + 3 e e) / 4 in space,
 *
 * which falls so fast that far from a stretch of track a few moments of that stretch give it. To that order
 * the point w = z - S stands still, so J^2 is expanded in y = w - c = x - S. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_LONE_BODY_H
#define DRIFT_TRACER_FLOW_TRACKS_LONE_BODY_H

#include "numerics/instruction_sets.h"
#include "numerics/spline.h"
#include "tracer/flow/field.h"

/* The data of a tracer_field whose time is the piece's theta. */
typedef struct {
    int dimensions;
    double radius;
    cubic piece;
    double top_speed;
} lone_body;

velocity_function KERNEL_VERSIONS(lone_velocity);
surroundings_function KERNEL_VERSIONS(lone_surroundings);

enum { XX, XY, YY };

/* A stretch of track. The moments are taken with s = c - bound.centre. */
typedef struct {
    vector3 from, chord; /* where it starts, and the integral of dc */
    ball bound;
    double length;     /* or a bound on it */
    vector3 first[3];  /* the integrals of s_x dc, s_y dc and s_z dc */
    vector3 second[3]; /* of s_x s_x dc, s_x s_y dc and s_y s_y dc; only the plane uses them */
} stretch;

stretch stretch_of_piece(const cubic *piece);
/* One after the other. */
stretch stretches_join(const stretch *a, const stretch *b);
/* The distance from its centre beyond which stretch_shifts is within an absolute error. */
double stretch_reach(const stretch *s, int dimensions, double radius, double error);

/* The displacements that the stretch gives particles at such distances. */
typedef void stretch_function(const stretch *s, int dimensions, double radius, const probes *at,
                              batch_row shifts[3]);
stretch_function KERNEL_VERSIONS(stretch_shifts);

#endif
