/* Morton's order of places, which takes one bit of each coordinate in turn, and so keeps near ones together.
 */
#ifndef DRIFT_NUMERICS_MORTON_H
#define DRIFT_NUMERICS_MORTON_H

#include "numerics/vector3.h"

#include <stdint.h>

/* For a place that is `r` from the low corner of a cube; one outside is moved to its faces. The rank has 51
 * bits, and so fits a double. */
static inline double morton_rank(vector3 r, double side) {
    const double last = (1 << 17) - 1, scale = last / side, places[] = {r.x, r.y, r.z};
    uint64_t cells[3], rank = 0;
    for (int axis = 0; axis < 3; axis++) cells[axis] = (uint64_t)fmin(fmax(scale * places[axis], 0), last);
    for (int bit = 16; bit >= 0; bit--)
        for (int axis = 0; axis < 3; axis++) rank = rank << 1 | (cells[axis] >> bit & 1);
    return (double)rank;
}

#endif
