#include "streamline/path/simd/field_lanes.h"

#include "streamline/path/simd/source_lanes.h"
#include "streamline/path/simd/tile_sums.h"

/* Where |x| is below the first, only so many terms of a series are above rounding. */
#define FAR_FROM_POLE 1e-3
#define TERMS_FAR_FROM_POLE 6

/* total += factor times the polynomial at x. Where `near` is 0 and not 1, a lane takes only the first terms,
 * whatever the others need. */
INLINE void add_series(const cplx *c, int terms, int n, const cvec *x, const vec *near, const cvec *factor,
                       cvec *total) {
    cvec sum[GROUPS];
    vec near_lanes = {0};
    EACH(j, n) {
        sum[j] = spread(0);
        near_lanes += near[j];
    }
    int k = terms > TERMS_FAR_FROM_POLE && !any((mask)(near_lanes > 0)) ? TERMS_FAR_FROM_POLE : terms;
    while (k > TERMS_FAR_FROM_POLE) {
        k--;
        EACH(j, n) sum[j] = add_complex_product(spread(c[k]), x[j], sum[j]);
    }
    EACH(j, n) sum[j] = (cvec){near[j] * sum[j].re, near[j] * sum[j].im};
    while (k-- > 0) {
        EACH(j, n) sum[j] = add_complex_product(spread(c[k]), x[j], sum[j]);
    }
    EACH(j, n) total[j] = add_complex_product(total[j], sum[j], factor[j]);
}

INLINE void pole_lanes(const double_field *q, int n, const cvec *w, const cvec *rest, cvec *lab_velocity,
                       cvec *potential) {
    EACH(j, n) {
        lab_velocity[j] = spread(0);
        if (potential) potential[j] = spread(CMPLX(0, -q->level));
    }
    for (const pole *p = q->poles; p < q->poles + q->pole_count; p++) {
        cvec x[GROUPS], square[GROUPS];
        vec near[GROUPS];
        EACH(j, n) {
            cvec v = over(1, plus(less(w[j], p->at), less(rest[j], p->at_rest)));
            x[j] = add_complex_product(spread(p->shift), v, spread(p->scale));
            square[j] = product(v, v);
            near[j] = pick((mask)(vnorm(x[j]) < FAR_FROM_POLE * FAR_FROM_POLE), splat(0), splat(1));
        }
        add_series(p->slope, p->terms, n, x, near, square, lab_velocity);
        if (potential) add_series(p->value, p->terms, n, x, near, x, potential);
    }
}

INLINE void function_lanes(const double_field *q, int n, const cvec *w, cvec *lab_velocity, cvec *potential) {
    cplx points[GROUPS * WIDTH], velocities[GROUPS * WIDTH], potentials[GROUPS * WIDTH];
    EACH(j, n) for (int i = 0; i < WIDTH; i++) points[j * WIDTH + i] = lane(w[j], i);
    q->function(q->data, n * WIDTH, points, velocities, potential ? potentials : NULL);
    EACH(j, n) {
        lab_velocity[j] = gather(velocities + (ptrdiff_t)j * WIDTH);
        if (potential) potential[j] = gather(potentials + (ptrdiff_t)j * WIDTH);
    }
}

INLINE void tile_lanes(const double_field *q, int n, const cvec *w, cvec *lab_velocity, cvec *potential) {
    _Static_assert(GROUPS * WIDTH <= MAX_TILE_POINTS, "there is room for all lanes");
    tile_points points, velocities, potentials;
    EACH(j, n) {
        __builtin_memcpy(points.re + (ptrdiff_t)j * WIDTH, &w[j].re, sizeof(vec));
        __builtin_memcpy(points.im + (ptrdiff_t)j * WIDTH, &w[j].im, sizeof(vec));
    }
    KERNEL_NAME(tiles_sum)(&q->tiling, n * WIDTH, &points, &velocities, potential ? &potentials : NULL);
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
    case FORM_STRIP:
    case FORM_RATIONAL:
        rational_lanes(q, n, rounded, lab_velocity, lab_potential);
        break;
    case FORM_POLES:
        pole_lanes(q, n, w, rest, lab_velocity, lab_potential);
        break;
    case FORM_SOURCES:
        source_lanes(q, n, w, rest, lab_velocity, lab_potential);
        break;
    case FORM_TILES:
        tile_lanes(q, n, rounded, lab_velocity, lab_potential);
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
