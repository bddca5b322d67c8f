#include "tracer/flow/tracks/full_field.h"

#include <stdlib.h>

static const slab *slab_at(const interval_field *series, double theta) {
    size_t low = 0, high = series->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(series->slabs[middle].span.from <= theta ? &low : &high) = middle;
    }
    return &series->slabs[low];
}

/* At the time of the first lane that holds a particle. */
static const snapshot *snapshot_for(full_field *f, const probes *at) {
    int lane = 0;
    while (lane + 1 < at->count && isinf(at->neglect[lane])) lane++;
    double theta = at->time[lane];
    for (int k = 0; k < KEPT_SNAPSHOTS; k++)
        if (f->thetas[k] == theta) return &f->snapshots[k];
    const slab *s = slab_at(f->series, theta);
    double width = s->span.to - s->span.from, x = width > 0 ? 2 * (theta - s->span.from) / width - 1 : 0;
    batch_row chebyshev = {1, x};
    for (int k = 2; k < s->order; k++) chebyshev[k] = 2 * x * chebyshev[k - 1] - chebyshev[k - 2];
    f->latest = (f->latest + 1) % KEPT_SNAPSHOTS;
    snapshot *made = &f->snapshots[f->latest];
    f->thetas[f->latest] = theta;
    made->bodies = s->bodies;
    f->combine(s->rows, s->size, chebyshev, s->order, made->numbers);
    return made;
}

static void find_velocity(const tracer_field *field, const probes *at, batch_row velocity[3]) {
    full_field *f = (full_field *)field->data;
    f->velocity(snapshot_for(f, at), at, velocity);
}

static void find_surroundings(const tracer_field *field, const probes *at, batch_row clearance,
                              batch_row length) {
    full_field *f = (full_field *)field->data;
    f->surroundings(snapshot_for(f, at), at, clearance, length);
}

drift_code full_field_set(full_field *f, int dimensions, const interval_field *series, drift_error *error) {
    size_t size = 0;
    for (size_t k = 0; k < series->count; k++)
        if (series->slabs[k].size > size) size = series->slabs[k].size;
    if (!RESERVE(f->numbers, f->capacity, KEPT_SNAPSHOTS * size)) return NO_MEMORY(error);
    if (!f->series) {
        f->field = (tracer_field){find_velocity, find_surroundings, f, 0};
        f->velocity = dimensions == 2 ? KERNEL_CHOICE(circles_velocity) : KERNEL_CHOICE(spheres_velocity);
        f->surroundings = KERNEL_CHOICE(balls_surroundings);
        f->combine = KERNEL_CHOICE(combine_rows);
    }
    f->series = series;
    for (size_t k = 0; k < KEPT_SNAPSHOTS; k++) {
        f->snapshots[k] = (snapshot){NULL, series->bodies, f->numbers + k * size};
        f->thetas[k] = NAN;
    }
    return DRIFT_OK;
}

void full_field_clear(full_field *f) {
    free(f->numbers);
}
