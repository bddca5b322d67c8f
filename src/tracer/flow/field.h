/* All that the tracer engine knows of a flow: a velocity field, in the plane or in space, steady or not. A
 * plane field ignores z, and gives w = 0. */
#ifndef DRIFT_TRACER_FLOW_FIELD_H
#define DRIFT_TRACER_FLOW_FIELD_H

#include "base/base.h"
#include "numerics/vector3.h"

#define BATCH 16 /* places at a time; a multiple of the width of every instruction set's vectors */

typedef double batch_row[BATCH];

/* A field may read all of them, so those from `count` on hold some place too. What it gives for one place
 * must not depend on the others. */
typedef struct {
    _Alignas(64) batch_row place[3];
    batch_row time;
    /* A term of the velocity may be left out if its size times the distance from its source, which is about
     * the displacement that it would give, is less than this. */
    batch_row neglect;
    int count;
} probes;

typedef struct tracer_field tracer_field;

/* The velocity of the fluid in the laboratory. */
typedef void velocity_function(const tracer_field *field, const probes *at, batch_row velocity[3]);
/* The clearance is about the distance from the nearest wall, and is negative within a body. The length is
 * about that from the nearest singularity of the field: no step goes so far, so none can jump a body. In the
 * laboratory's frame, where the bodies move, it is the time in which they go that far. */
typedef void surroundings_function(const tracer_field *field, const probes *at, batch_row clearance,
                                   batch_row length);

struct tracer_field {
    velocity_function *velocity;
    surroundings_function *surroundings;
    const void *data; /* for those two */
    /* Places are given in a frame that moves along +x at this speed: 1 for bodies that keep their formation,
     * or 0 for the laboratory's. */
    double frame_speed;
};

static inline void batch_set(batch_row rows[3], int i, vector3 v) {
    rows[0][i] = v.x;
    rows[1][i] = v.y;
    rows[2][i] = v.z;
}

static inline void probes_set(probes *at, int i, vector3 place) {
    batch_set(at->place, i, place);
}

static inline vector3 batch_vector(batch_row rows[3], int i) {
    return (vector3){rows[0][i], rows[1][i], rows[2][i]};
}

/* At any number of places, at time 0. */
void field_velocities(const tracer_field *field, const vector3 *places, size_t count, double neglect,
                      vector3 *velocities);

#endif
