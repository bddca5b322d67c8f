/* The full flow during one interval, in which every body goes along one cubic piece as theta goes from 0
 * to 1.
 *
 * Its coefficients are then analytic in theta. They are solved for at Chebyshev's points, and their series in
 * theta serves all particles. An interval whose series has not converged is halved into slabs. */
#ifndef DRIFT_TRACER_FLOW_TRACKS_SLABS_H
#define DRIFT_TRACER_FLOW_TRACKS_SLABS_H

#include "tracer/flow/tracks/flow.h"
#include "tracer/flow/tracks/multipole_terms.h"

typedef struct {
    window span; /* in theta */
    series_layout *bodies;
    double *reaches; /* of all the bodies */
    size_t size;     /* of a snapshot's numbers */
    int order;       /* how many of Chebyshev's polynomials are needed */
    double *rows;    /* the numbers' coefficients of each */
} slab;

typedef struct {
    window times;
    int digits;
    size_t bodies;
    double top_speed; /* by theta, of any */
    double accuracy;  /* of the velocity, that was aimed at */
    slab *slabs;      /* in the order of theta */
    size_t count, capacity, bytes;
} interval_field;

/* The bodies of an interval. */
typedef struct {
    size_t count;
    const track **tracks;
    cubic *pieces;
} interval_bodies;

/* The bodies between two times. If the times are the same, the field is that at theta = 0 alone. */
typedef struct {
    window times;
    interval_bodies bodies;
    const interval_field *field;
} interval;

/* Gives different intervals their fields, to so many digits of the bodies' speed, on the threads of the
 * flow's watch. The fields are the flow's, and last until the next call. They are kept for later calls, up to
 * a limit on their memory. */
drift_code interval_fields_get(tracks_flow *f, interval *intervals, size_t count, int digits,
                               drift_error *error);

#endif
