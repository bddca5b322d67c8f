/* What a field knows of its flow as a whole. */
#ifndef DRIFT_FLOW_FIELD_FACTS_H
#define DRIFT_FLOW_FIELD_FACTS_H

#include "flow/arrangement.h"

typedef struct {
    double added_mass[3]; /* xx, xy, yy. The first is the drift area, by Darwin's theorem. */
    double height_error;  /* the most by which the height varies along a wall, where it should be constant */
} flow_facts;

/* Far away W_lab ~ mu / z, and the added mass is -2 pi mu less the bodies' area. `along_x` and `along_y` are
 * the dipoles mu, in the frame, of motions along x and along y. */
static inline void facts_from_dipoles(flow_facts *facts, const arrangement *a, cplx along_x, cplx along_y) {
    facts->added_mass[0] = -2 * PI * creal(along_x * conj(a->turn)) - a->area;
    facts->added_mass[1] = -2 * PI * cimag(along_x * conj(a->turn));
    facts->added_mass[2] = -2 * PI * cimag(along_y * conj(a->turn)) - a->area;
}

#endif
