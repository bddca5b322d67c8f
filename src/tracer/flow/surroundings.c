#include "tracer/flow/surroundings.h"

#include "tracer/flow/confocal_lanes.h"
#include "tracer/flow/solved_field.h"

/* A body's local length is the lesser semi-axis of the confocal spheroid through the place, which vanishes
 * where the body's harmonics are singular. For a sphere that is the distance from its centre. */
void KERNEL_NAME(spheroid_surroundings)(const tracer_field *field, const probes *at, batch_row clearance,
                                        batch_row length) {
    const solved_field *f = (const solved_field *)field;
    for (int i = 0; i < at->count; i += WIDTH) {
        vec nearest_wall = splat(INFINITY), shortest = splat(INFINITY);
        for (const space_body *b = f->bodies; b < f->bodies + f->count; b++) {
            vec3 r = probes_from(at, i, b->centre);
            vec own;
            if (b->a == b->b) {
                own = square_root(square3(r));
            } else {
                vec3 local = {component(r, b->axes[0]), component(r, b->axes[1]), component(r, b->axes[2])};
                confocal s = confocal_through(local, (b->a - b->b) * (b->a + b->b));
                own = vmin(s.A, s.B);
            }
            shortest = vmin(own, shortest);
            nearest_wall = vmin(own - (b->a < b->b ? b->a : b->b), nearest_wall);
        }
        store_lanes(clearance + i, nearest_wall);
        store_lanes(length + i, shortest);
    }
}
