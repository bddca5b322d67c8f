#include "streamline/path/simd/field_lanes.h"

#include "streamline/flow/field/source_lanes.h"
#include "streamline/path/simd/near_sums.h"

INLINE void function_lanes(const double_field *q, int n, const cvec *w, cvec *lab_velocity, cvec *potential) {
    cplx points[GROUPS * WIDTH], velocities[GROUPS * WIDTH], potentials[GROUPS * WIDTH];
    EACH(j, n) for (int i = 0; i < WIDTH; i++) points[j * WIDTH + i] = lane(w[j], i);
    q->function(q->data, n * WIDTH, points, velocities, potential ? potentials : NULL);
    EACH(j, n) {
        lab_velocity[j] = gather(velocities + (ptrdiff_t)j * WIDTH);
        if (potential) potential[j] = gather(potentials + (ptrdiff_t)j * WIDTH);
    }
}

INLINE void store_points(tile_points *points, int n, const cvec *w) {
    EACH(j, n) {
        store_lanes(points->re + (ptrdiff_t)j * WIDTH, w[j].re);
        store_lanes(points->im + (ptrdiff_t)j * WIDTH, w[j].im);
    }
}

/* `rounded` is w + rest. */
INLINE void tile_lanes(const double_field *q, int n, const cvec *w, const cvec *rest, const cvec *rounded,
                       cvec *lab_velocity, cvec *potential) {
    _Static_assert(GROUPS * WIDTH <= MAX_TILE_POINTS, "the tiles take all lanes at once");
    tile_points points, rests, velocities, potentials;
    const tile *tiles[MAX_TILE_POINTS];
    store_points(&points, n, rounded);
    KERNEL_NAME(tiles_sum)
    (&q->tiling, n * WIDTH, &points, tiles, &velocities, potential ? &potentials : NULL);
    if (q->tiling.near_count) {
        store_points(&points, n, w);
        store_points(&rests, n, rest);
        KERNEL_NAME(near_sum)
        (&q->tiling, n * WIDTH, tiles, &points, &rests, &velocities, potential ? &potentials : NULL);
    }
    EACH(j, n) {
        ptrdiff_t first = (ptrdiff_t)j * WIDTH;
        lab_velocity[j] = (cvec){load(velocities.re + first), load(velocities.im + first)};
        if (potential) potential[j] = (cvec){load(potentials.re + first), load(potentials.im + first)};
    }
}

INLINE void evaluate(const double_field *q, int n, const cvec *w, const cvec *rest,
                     cvec *restrict lab_velocity, cvec *restrict lab_potential) {
    cvec rounded[GROUPS];
    EACH(j, n) rounded[j] = plus(w[j], rest[j]);
    switch (q->form) {
    case FORM_RATIONAL:
        rational_lanes(q, n, rounded, lab_velocity, lab_potential);
        break;
    case FORM_SOURCES:
        EACH(j, n) {
            lab_velocity[j] = spread(0);
            if (lab_potential) lab_potential[j] = spread(-q->constant);
        }
        source_lanes(q->sources, q->source_count, n, w, rest, lab_velocity, lab_potential);
        break;
    case FORM_TILES:
        tile_lanes(q, n, w, rest, rounded, lab_velocity, lab_potential);
        break;
    case FORM_FUNCTION:
        function_lanes(q, n, rounded, lab_velocity, lab_potential);
        break;
    }
}

void KERNEL_NAME(field_lanes)(const double_field *q, int n, const cvec *w, const cvec *rest,
                              cvec *lab_velocity, cvec *lab_potential) {
    if (lab_potential)
        WITH_CONSTANT_GROUPS(n, evaluate(q, GROUP_COUNT, w, rest, lab_velocity, lab_potential));
    else
        WITH_CONSTANT_GROUPS(n, evaluate(q, GROUP_COUNT, w, rest, lab_velocity, NULL));
}
