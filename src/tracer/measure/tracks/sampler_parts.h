/* The parts of sampler.h's mixture. Each has a map from the unit cube, and the density of its places. That is
 * given as 0 where the part is not used. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_PARTS_H
#define DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_PARTS_H

#include "base/base.h"
#include "numerics/vector3.h"

typedef enum { STICK, SHELL, CLOUD } part_kind;

typedef struct {
    part_kind kind;
    vector3 place;        /* where a stick starts; or the centre */
    vector3 axis;         /* a stick's direction; or a cloud's size along each coordinate */
    double length;        /* of a stick; or the distance from the centre beyond which it is not used */
    double radius;        /* of the body */
    double share, before; /* of the mixture: its own, and that of all before it */
} part;

typedef struct {
    vector3 low, high;
} box;

static inline box box_round(vector3 place, double margin) {
    vector3 corner = {margin, margin, margin};
    return (box){subtract3(place, corner), add3(place, corner)};
}

static inline box boxes_join(box a, box b) {
    return (box){least3(a.low, b.low), greatest3(a.high, b.high)};
}

/* Outside it, the density is 0. */
box part_box(const part *p);
vector3 part_place(const part *p, int dimensions, const double u[3]);
double part_density(const part *p, int dimensions, vector3 place);

#endif
