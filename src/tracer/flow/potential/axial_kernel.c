/* Sums the dipoles of axial.h. The gradient of mu . r / r^3 is mu / r^3 - 3 (mu . r) r / r^5. */
#include "tracer/flow/potential/axial_kernel.h"

#include "tracer/flow/vector_lanes.h"

#define TOGETHER 2 /* vectors, to hide the latency of each operation */

/* A place along the axis, the side and the third direction. */
INLINE vec3 in_frame(const axial_dipoles *line, vector3 third, const probes *at, int i) {
    vec3 r = probes_from(at, i, line->origin);
    return (vec3){component(r, line->axis), component(r, line->side), component(r, third)};
}

typedef struct {
    vec along, across;    /* the sums of mu / r^3 */
    vec radial, radial_x; /* of mu . r / r^5, and of that times x */
} dipole_sums;

INLINE void add_dipole(dipole_sums *sums, const axial_dipole *d, vec3 r, vec over_r) {
    vec dx = r.x - d->place, over_r2 = over_r * over_r, over_r3 = over_r2 * over_r;
    vec part = add_product(d->along * dx, splat(d->across), r.y) * (over_r2 * over_r3);
    sums->along = add_product(sums->along, splat(d->along), over_r3);
    sums->across = add_product(sums->across, splat(d->across), over_r3);
    sums->radial += part;
    sums->radial_x = add_product(sums->radial_x, part, dx);
}

INLINE vec distance2(const axial_dipole *d, vec x, vec off2) {
    return add_product(off2, x - d->place, x - d->place);
}

/* The roots have a loop of their own, which keeps the chains of dependent operations short. Every other one
 * is left to the divider, which works beside the multipliers. */
void KERNEL_NAME(axial_velocity)(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    const axial_dipoles *line = field->data;
    vector3 third = cross3(line->axis, line->side);
    for (int i = 0; i < at->count; i += TOGETHER * WIDTH) {
        vec3 r[TOGETHER];
        vec off2[TOGETHER], over_r[2 * MAX_DIPOLES][TOGETHER];
        dipole_sums sums[TOGETHER];
        EACH(g, TOGETHER) {
            r[g] = in_frame(line, third, at, i + g * WIDTH);
            off2[g] = add_product(r[g].y * r[g].y, r[g].z, r[g].z);
            sums[g] = (dipole_sums){splat(0), splat(0), splat(0), splat(0)};
        }
        for (int j = 0; j < line->count; j += 2) EACH(g, TOGETHER) {
                over_r[j][g] = 1 / square_root(distance2(&line->dipoles[j], r[g].x, off2[g]));
                over_r[j + 1][g] = inverse_root(distance2(&line->dipoles[j + 1], r[g].x, off2[g]));
            }
        for (int j = 0; j < line->count; j++)
            EACH(g, TOGETHER) add_dipole(&sums[g], &line->dipoles[j], r[g], over_r[j][g]);
        EACH(g, TOGETHER) {
            vec radial = 3 * sums[g].radial;
            vec3 u =
                scale_vec3(subtract_product(sums[g].along, splat(3), sums[g].radial_x), spread3(line->axis));
            u = add_along(u, subtract_product(sums[g].across, radial, r[g].y), line->side);
            store_vec3(velocity, i + g * WIDTH, add_along(u, -radial * r[g].z, third));
        }
    }
}
