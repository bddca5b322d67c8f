/* Sums the dipoles of axial.h. The gradient of mu . r / r^3 is mu / r^3 - 3 (mu . r) r / r^5. */
#include "tracer/flow/potential/axial_kernel.h"

#include "tracer/flow/confocal_lanes.h"

void KERNEL_NAME(axial_velocity)(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    const axial_dipoles *line = field->data;
    vector3 third = cross3(line->axis, line->side);
    for (int i = 0; i < at->count; i += WIDTH) {
        vec3 r = probes_from(at, i, line->origin);
        vec x = component(r, line->axis), y = component(r, line->side), z = component(r, third);
        vec off2 = add_product(y * y, z, z), along = splat(0), across = along, radial = along,
            radial_x = along;
        for (const axial_dipole *d = line->dipoles; d < line->dipoles + line->count; d++) {
            vec dx = x - d->place, over_r = inverse_root(add_product(off2, dx, dx));
            vec over_r2 = over_r * over_r, over_r3 = over_r2 * over_r;
            vec part = add_product(d->along * dx, splat(d->across), y) * (over_r2 * over_r3);
            along = add_product(along, splat(d->along), over_r3);
            across = add_product(across, splat(d->across), over_r3);
            radial += part;
            radial_x = add_product(radial_x, part, dx);
        }
        vec3 u = {splat(0), splat(0), splat(0)};
        u = add_along(u, subtract_product(along, splat(3), radial_x), line->axis);
        u = add_along(u, subtract_product(across, 3 * radial, y), line->side);
        store_vec3(velocity, i, add_along(u, -3 * radial * z, third));
    }
}
