/* LAMMPS's scaled coordinates, which are fractions of its box. Each is along the axis of its own name,
 * whichever role `columns` gives it. */
#ifndef DRIFT_INPUT_CELLS_SCALING_H
#define DRIFT_INPUT_CELLS_SCALING_H

#include "input/cells/reading.h"

typedef struct {
    int count;          /* of the places that are fractions: none or all */
    int place_along[3]; /* for each axis of the box, which of x, y and z is the fraction along it; or -1 */
} scaling;

drift_code scaling_find(const header *h, scaling *found, drift_error *error);
location scaling_apply(const scaling *s, const simulation_box *box, location written);

#endif
