/* The formulas of lone_body.h, in vector lanes. */
#include "tracer/flow/tracks/lone_body.h"

#include "tracer/flow/vector_lanes.h"

/* ---- Near it */

/* v + theta sum */
INLINE vec3 horner_step(vec3 sum, vec theta, vector3 v) {
    return along_vec3(spread3(v), theta, sum);
}

INLINE vec3 from_centre(const lone_body *b, const probes *at, int i) {
    const vector3 *c = b->piece.c;
    vec theta = load(at->time + i);
    return along_vec3(probes_from(at, i, c[0]), -theta,
                      horner_step(horner_step(spread3(c[3]), theta, c[2]), theta, c[1]));
}

/* u = a^d (d (U . x) x / r^2 - U) / ((d - 1) r^d) */
void KERNEL_NAME(lone_velocity)(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    const lone_body *b = field->data;
    const vector3 *c = b->piece.c;
    for (int i = 0; i < at->count; i += WIDTH) {
        vec theta = load(at->time + i);
        vec3 x = from_centre(b, at, i),
             U = horner_step(horner_step(spread3(scale3(3, c[3])), theta, scale3(2, c[2])), theta, c[1]);
        vec over_r2 = 1 / square3(x), strength = b->radius * b->radius * over_r2;
        if (b->dimensions == 3) strength *= 0.5 * square_root(strength);
        store_vec3(
            velocity, i,
            scale_vec3(-strength, along_vec3(U, (double)-b->dimensions * over_r2 * dot_vec3(U, x), x)));
    }
}

void KERNEL_NAME(lone_surroundings)(const tracer_field *field, const probes *at, batch_row clearance,
                                    batch_row length) {
    const lone_body *b = field->data;
    for (int i = 0; i < at->count; i += WIDTH) {
        vec r = square_root(square3(from_centre(b, at, i)));
        store_lanes(clearance + i, (r - b->radius) * (1 / b->top_speed));
        store_lanes(length + i, r * (1 / b->top_speed));
    }
}

/* ---- Far from a stretch of its track */

/* S / x, from 1 / r^2. */
INLINE vec dipole_factor(int dimensions, double radius, vec over_r2) {
    vec square = radius * radius * over_r2;
    return dimensions == 2 ? square : 0.5 * square * square_root(square);
}

/* The h for which x = (1 + h) y, and so S = h y. With k the dipole's factor at y, h (1 + h)^(d - 1) = k. In
 * space k is below 0.04, and three of Newton's steps reach rounding. */
INLINE vec expansion(int dimensions, double radius, vec over_y2) {
    vec k = dipole_factor(dimensions, radius, over_y2);
    if (dimensions == 2) return k / (0.5 + square_root(0.25 + k));
    vec h = k * (1 - 2 * k);
    EACH(step, 3) h -= (h * (1 + h) * (1 + h) - k) / ((1 + h) * (1 + 3 * h));
    return h;
}

/* The sum of y_k v[k]. */
INLINE vec3 contract(vec3 y, const vector3 v[3]) {
    return add_along(add_along(scale_vec3(y.x, spread3(v[0])), y.y, v[1]), y.z, v[2]);
}

/* K = (a / r)^4 at y - s is K(y) times 1 + slope (s . y) / y^2 + 12 (s . y)^2 / y^4 - 2 s^2 / y^2. The slope
 * is -dlog K / dlog |y|, and (a / r)^2 = h / (1 + h). */
INLINE vec3 plane_remainder(const stretch *s, vec3 y, vec over_y2, vec h) {
    vec over_both = 1 / ((1 + h) * (1 + 2 * h)), ratio2 = h * (1 + 2 * h) * over_both,
        slope = 4 * (1 + h) * over_both;
    vec factor = 12 * over_y2;
    vec3 weights = {add_product(splat(-2), factor * y.x, y.x), 2 * factor * y.x * y.y,
                    add_product(splat(-2), factor * y.y, y.y)};
    vec3 correction = along_vec3(contract(weights, s->second), slope, contract(y, s->first));
    return scale_vec3(ratio2 * ratio2, along_vec3(spread3(s->chord), over_y2, correction));
}

/* J^2 v = K (v + 3 e (e . v)), to the first order in s. Here K = (a / r)^6 / 4, and (a / r)^3 / 2 = h / (1 +
 * h).
 */
INLINE vec3 space_remainder(const stretch *s, vec3 y, vec over_y2, vec h) {
    vec root = h / (1 + h), slope = 6 / (1 + 3 * h);
    vec3 along = contract(y, s->first); /* the integral of (s . y) dc */
    vec3 across = {component(y, s->first[0]), component(y, s->first[1]),
                   component(y, s->first[2])}; /* of s (y . dc) */
    vec3 v = along_vec3(spread3(s->chord), slope * over_y2, along);
    vec radial =
        dot_vec3(y, v) - (s->first[0].x + s->first[1].y + s->first[2].z) + 2 * over_y2 * dot_vec3(y, along);
    return scale_vec3(root * root, along_vec3(along_vec3(v, 3 * over_y2 * radial, y), -3 * over_y2, across));
}

INLINE void find_shifts(const stretch *s, int dimensions, double radius, const probes *at,
                        batch_row shifts[3]) {
    vector3 middle = subtract3(s->bound.centre, s->from);
    for (int i = 0; i < at->count; i += WIDTH) {
        vec3 x = probes_from(at, i, s->from);
        vec first_factor = dipole_factor(dimensions, radius, 1 / square3(x));
        vec3 first_y = along_vec3(x, -first_factor, x), y = add_along(first_y, splat(-1), middle);
        vec over_y2 = 1 / square3(y), h = expansion(dimensions, radius, over_y2);
        vec3 remainder = (dimensions == 2 ? plane_remainder : space_remainder)(s, y, over_y2, h);
        vec3 last_y = along_vec3(add_along(first_y, splat(-1), s->chord), splat(1), remainder);
        vec last_h = expansion(dimensions, radius, 1 / square3(last_y));
        store_vec3(shifts, i, along_vec3(along_vec3(remainder, -first_factor, x), last_h, last_y));
    }
}

void KERNEL_NAME(stretch_shifts)(const stretch *s, int dimensions, double radius, const probes *at,
                                 batch_row shifts[3]) {
    if (dimensions == 2)
        find_shifts(s, 2, radius, at, shifts);
    else
        find_shifts(s, 3, radius, at, shifts);
}
