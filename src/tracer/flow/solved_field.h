/* One field of a steady flow in space, and its bodies. flow.h has the conventions. */
#ifndef DRIFT_TRACER_FLOW_SOLVED_FIELD_H
#define DRIFT_TRACER_FLOW_SOLVED_FIELD_H

#include "tracer/flow/field.h"

typedef struct space_flow space_flow;

/* A body, as the kernels want it. */
typedef struct {
    vector3 centre, axes[3];
    double a, b; /* the semi-axes along and across axes[2] */
    /* The drift volume that it would have alone, and the radius of the sphere that has as much. */
    double lone_volume, reach;
} space_body;

/* A patch of a wall, facing a close neighbour, through which the fluid flows at this part of the bodies'
 * speed. */
typedef struct {
    vector3 place;
    double size, leak;
} leaking_patch;

typedef struct {
    tracer_field field; /* first, so that its functions can find the rest */
    const space_flow *flow;
    const space_body *bodies; /* the flow's */
    size_t count;
    /* The flux through a body's wall, whichever way, over the flux that the body displaces; for the worst
     * body. It should be below 10^-digits. */
    double leak;
    leaking_patch *patches; /* those that leak far more than that allows. They are freed with it. */
    size_t patch_count;
    velocity_function *plain_velocity;   /* of a flow with an axis, before symmetry is imposed on it */
    vector3 dipole;                      /* mu, where the potential far away is mu . x / r^3 */
    void *storage;                       /* which is freed with it */
    void (*free_storage)(void *storage); /* or NULL for `free` */
} solved_field;

/* The terms that are left out at a place add up to about so many times the largest. They have random signs,
 * and those of the bodies beyond the nearest few dozen fall too fast to count. */
static inline double neglected_sum(size_t count) {
    return sqrt(fmin((double)count, 36));
}

#endif
