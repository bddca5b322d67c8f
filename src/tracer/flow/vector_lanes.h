/* Places and directions in space, in vector lanes. */
#ifndef DRIFT_TRACER_FLOW_VECTOR_LANES_H
#define DRIFT_TRACER_FLOW_VECTOR_LANES_H

#include "numerics/lanes.h"
#include "tracer/flow/field.h"

typedef struct {
    vec x, y, z;
} vec3;

INLINE vec3 spread3(vector3 v) {
    return (vec3){splat(v.x), splat(v.y), splat(v.z)};
}

INLINE vec3 probes_from(const probes *at, int first, vector3 origin) {
    return (vec3){load(at->place[0] + first) - origin.x, load(at->place[1] + first) - origin.y,
                  load(at->place[2] + first) - origin.z};
}

INLINE vec3 batch_vec3(batch_row rows[3], int first) {
    return (vec3){load(rows[0] + first), load(rows[1] + first), load(rows[2] + first)};
}

INLINE void store_vec3(batch_row rows[3], int first, vec3 v) {
    store_lanes(rows[0] + first, v.x);
    store_lanes(rows[1] + first, v.y);
    store_lanes(rows[2] + first, v.z);
}

INLINE vec component(vec3 r, vector3 direction) {
    return add_product(add_product(r.x * direction.x, r.y, splat(direction.y)), r.z, splat(direction.z));
}

INLINE vec square3(vec3 r) {
    return add_product(add_product(r.x * r.x, r.y, r.y), r.z, r.z);
}

/* sum + factor direction */
INLINE vec3 add_along(vec3 sum, vec factor, vector3 direction) {
    return (vec3){add_product(sum.x, factor, splat(direction.x)),
                  add_product(sum.y, factor, splat(direction.y)),
                  add_product(sum.z, factor, splat(direction.z))};
}

INLINE vec3 scale_vec3(vec factor, vec3 v) {
    return (vec3){factor * v.x, factor * v.y, factor * v.z};
}

/* sum + factor v */
INLINE vec3 along_vec3(vec3 sum, vec factor, vec3 v) {
    return (vec3){add_product(sum.x, factor, v.x), add_product(sum.y, factor, v.y),
                  add_product(sum.z, factor, v.z)};
}

INLINE vec dot_vec3(vec3 a, vec3 b) {
    return add_product(add_product(a.x * b.x, a.y, b.y), a.z, b.z);
}

#endif
