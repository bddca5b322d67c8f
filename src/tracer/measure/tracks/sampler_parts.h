/* The parts of sampler.h's mixture. Each has a density whose integral is 1, and a map from the unit cube. */
#ifndef DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_PARTS_H
#define DRIFT_TRACER_MEASURE_TRACKS_SAMPLER_PARTS_H

#include "base/base.h"
#include "numerics/vector3.h"

/* Of a stick's density, in radii: how far it goes beyond either end, and to the sides. */
#define OVERHANG 1.2
#define TUBE 4.0

typedef enum { STICK, SHELL, CLOUD } part_kind;

typedef struct {
    part_kind kind;
    vector3 place;        /* where a stick starts; or the centre */
    vector3 axis;         /* a stick's direction; or a cloud's size along each coordinate */
    double length;        /* of a stick */
    double radius;        /* of the body */
    double share, before; /* of the mixture: its own, and that of all before it */
} part;

vector3 part_place(const part *p, int dimensions, const double u[3]);
double part_density(const part *p, int dimensions, vector3 place);

#endif
