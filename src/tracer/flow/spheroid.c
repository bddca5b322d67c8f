#include "tracer/flow/spheroid.h"

#define CONTACT 1e-14 /* an overlap of less than this part of the centres' distance is contact */

void spheroid_axes(const spheroid *s, vector3 axes[3]) {
    cplx tilt = unit_vector(s->tilt), pitch = unit_vector(s->pitch);
    vector3 axis = {creal(tilt) * creal(pitch), cimag(tilt) * creal(pitch), cimag(pitch)};
    axes[2] = spheroid_is_round(s) ? (vector3){0, 0, 1} : axis;
    axes[0] = spheroid_is_round(s) ? (vector3){1, 0, 0} : across3(axis);
    axes[1] = cross3(axes[2], axes[0]);
}

/* M v, where the body is the points x from its centre with x . M^-1 x < 1. */
static vector3 apply_shape(const spheroid *s, vector3 axis, vector3 v) {
    double a2 = s->radius * s->radius, b2 = a2 * s->aspect * s->aspect;
    return along3(scale3(b2, v), (a2 - b2) * dot3(axis, v), axis);
}

vector3 spheroid_nose(const spheroid *s) {
    vector3 axes[3];
    spheroid_axes(s, axes);
    vector3 towards = apply_shape(s, axes[2], (vector3){1, 0, 0});
    return scale3(1 / sqrt(towards.x), towards);
}

/* F(t) = t (1 - t) r . [(1 - t) M1 + t M2]^-1 r, by Cramer's rule. */
static double contact_function(vector3 shapes[2][3], vector3 r, double t) {
    vector3 m[3];
    for (int k = 0; k < 3; k++) m[k] = along3(scale3(1 - t, shapes[0][k]), t, shapes[1][k]);
    vector3 solution = {dot3(r, cross3(m[1], m[2])), dot3(r, cross3(m[2], m[0])),
                        dot3(r, cross3(m[0], m[1]))};
    return t * (1 - t) * dot3(r, solution) / dot3(m[0], cross3(m[1], m[2]));
}

/* The factor's square is the greatest value of F on [0, 1], where F is concave. See Perram and Wertheim,
 * "Statistical mechanics of hard ellipsoids. I. Overlap algorithm and the contact function". */
double spheroids_contact_factor(const spheroid *first, const spheroid *second) {
    vector3 r = subtract3(second->centre, first->centre), shapes[2][3], axes[3];
    if (spheroid_is_round(first) && spheroid_is_round(second))
        return length3(r) / (first->radius + second->radius);
    for (int body = 0; body < 2; body++) {
        const spheroid *s = body ? second : first;
        spheroid_axes(s, axes);
        for (int k = 0; k < 3; k++)
            shapes[body][k] = apply_shape(s, axes[2], (vector3){k == 0, k == 1, k == 2});
    }
    double low = 0, high = 1;
    for (int i = 0; i < 80; i++) {
        double third = (high - low) / 3;
        if (contact_function(shapes, r, low + third) < contact_function(shapes, r, high - third))
            low += third;
        else
            high -= third;
    }
    return sqrt(contact_function(shapes, r, (low + high) / 2));
}

overlaps spheroids_find_overlaps(const spheroid *bodies, size_t count) {
    overlaps found = {.factor = 1};
    for (size_t j = 1; j < count; j++)
        for (size_t i = 0; i < j; i++) {
            const spheroid *a = &bodies[i], *b = &bodies[j];
            double reach = spheroid_extent(a) + spheroid_extent(b);
            if (length3(subtract3(a->centre, b->centre)) >= reach) continue;
            double factor = spheroids_contact_factor(a, b);
            if (factor >= 1 - CONTACT - 2 * DBL_EPSILON * length3(a->centre) / reach) continue;
            if (factor < found.factor) found = (overlaps){found.pairs, i, j, factor};
            found.pairs++;
        }
    return found;
}
