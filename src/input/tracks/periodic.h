/* A simulation puts a body that leaves its periodic box back in on the other side. Its track must go on
 * outside. */
#ifndef DRIFT_INPUT_TRACKS_PERIODIC_H
#define DRIFT_INPUT_TRACKS_PERIODIC_H

#include "input/cells/header.h"
#include "numerics/vector3.h"

/* Along each edge of the box: */
typedef struct {
    bool seen;
    double fraction[3]; /* where the body last was */
    double image[3];    /* how many times it has gone round */
} winding;

/* Starts zeroed. */
typedef struct {
    int axis_of[3];   /* the box's axis that each of x, y and z lies along; -1 for no z */
    int flags[3];     /* for each axis, the place of LAMMPS's column ix, iy or iz; or -1 */
    bool wrapped[3];  /* its coordinate is written, and not as xu or xsu is */
    bool active;      /* in this frame */
    vector3 duals[3]; /* their products with a place, from the box's origin, are its fractions */
    winding *bodies;
    size_t count, capacity;
    size_t crossings, long_steps; /* of those that no flag shows; and steps of over a quarter of the box */
    bool moved_by_flags;
} unwrapper;

/* Before the columns have their roles: makes xu, yu and zu better names than x, y and z. */
void periodic_prefer_unwrapped(header *h);
/* Once they have. */
void periodic_settle(unwrapper *u, header *h);
void periodic_start_frame(unwrapper *u, const simulation_box *box);
/* Moves a place, which is that of the row, to the image of the box that the body has reached. */
drift_code periodic_unwrap(unwrapper *u, const simulation_box *box, const row *cells, size_t body,
                           vector3 *place, drift_error *error);
void periodic_note(const unwrapper *u, const sheet *s, size_t line);

#endif
