#include "tracer/flow/field.h"

void field_velocities(const tracer_field *field, const vector3 *places, size_t count, double neglect,
                      vector3 *velocities) {
    probes at = {0};
    batch_row found[3];
    for (size_t first = 0; first < count; first += BATCH) {
        at.count = count - first < BATCH ? (int)(count - first) : BATCH;
        for (int i = 0; i < BATCH; i++) {
            probes_set(&at, i, places[first + (size_t)(i < at.count ? i : 0)]);
            at.neglect[i] = neglect;
        }
        field->velocity(field, &at, found);
        for (int i = 0; i < at.count; i++) velocities[first + (size_t)i] = batch_vector(found, i);
    }
}
