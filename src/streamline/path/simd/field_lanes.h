/* The forms of double_field.h, evaluated on n vectors of points at once. For the kernels alone. */
#ifndef DRIFT_STREAMLINE_PATH_SIMD_FIELD_LANES_H
#define DRIFT_STREAMLINE_PATH_SIMD_FIELD_LANES_H

#include "streamline/flow/field/double_field.h"
#include "streamline/path/simd/source_lanes.h"
#include "streamline/path/simd/tile_sums.h"

/* A polynomial at y by division by (Y - y)(Y - conj y): two real operations for each real coefficient. Its
 * degree must be even. */
INLINE void polynomial(const cplx *c, int degree, bool real, int n, const cvec *y, cvec *result) {
    cvec even[GROUPS], odd[GROUPS];
    vec trace[GROUPS], size[GROUPS];
    EACH(j, n) {
        trace[j] = y[j].re + y[j].re;
        size[j] = vnorm(y[j]);
        even[j] = spread(c[degree]);
        odd[j] = spread(c[degree - 1]);
        odd[j] = (cvec){add_product(odd[j].re, trace[j], even[j].re),
                        add_product(odd[j].im, trace[j], even[j].im)};
    }
    for (int k = degree - 2; k > 0; k -= 2) {
        cvec high = spread(c[k]), low = spread(c[k - 1]);
        EACH(j, n) {
            even[j].re = add_product(subtract_product(high.re, size[j], even[j].re), trace[j], odd[j].re);
            odd[j].re = add_product(subtract_product(low.re, size[j], odd[j].re), trace[j], even[j].re);
            if (real) continue;
            even[j].im = add_product(subtract_product(high.im, size[j], even[j].im), trace[j], odd[j].im);
            odd[j].im = add_product(subtract_product(low.im, size[j], odd[j].im), trace[j], even[j].im);
        }
    }
    EACH(j, n) {
        cvec constant = spread(c[0]);
        constant = (cvec){subtract_product(constant.re, size[j], even[j].re),
                          subtract_product(constant.im, size[j], even[j].im)};
        result[j] = real ? (cvec){add_product(constant.re, odd[j].re, y[j].re), odd[j].re * y[j].im}
                         : add_complex_product(constant, odd[j], y[j]);
    }
}

/* Each of these sets dW_lab/dw, and W_lab if there is somewhere to put it. */
INLINE void rational_lanes(const double_field *q, int n, const cvec *w, cvec *lab_velocity, cvec *potential) {
    cvec y[GROUPS], top[GROUPS], below[GROUPS];
    EACH(j, n)
    y[j] =
        over(q->s2, (cvec){subtract_product(add_product(splat(-q->s2), w[j].re, w[j].re), w[j].im, w[j].im),
                           2 * w[j].re * w[j].im});
    polynomial(q->d, q->degree_d, true, n, y, below);
    EACH(j, n) below[j] = over(1, below[j]);
    polynomial(q->m, q->degree_m, false, n, y, top);
    EACH(j, n) lab_velocity[j] = product(product(product(y[j], below[j]), below[j]), top[j]);
    if (!potential) return;
    polynomial(q->n, q->degree_n, false, n, y, top);
    EACH(j, n) potential[j] = product(product(product(y[j], below[j]), w[j]), top[j]);
}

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
            cvec v = over(1, plus(less(w[j], p->at), less(rest ? rest[j] : spread(0), p->at_rest)));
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

/* dW_lab/dw at the n vectors of points w + rest, and W_lab if there is somewhere to put it. `rest` may be
 * NULL, and need not be small. Of FORM_STRIP this is only the part beyond the strip's reach. */
INLINE void field_lanes(const double_field *q, int n, const cvec *w, const cvec *rest, cvec *lab_velocity,
                        cvec *lab_potential) {
    cvec rounded[GROUPS];
    EACH(j, n) rounded[j] = rest ? plus(w[j], rest[j]) : w[j];
    if (q->form == FORM_RATIONAL || q->form == FORM_STRIP)
        rational_lanes(q, n, rounded, lab_velocity, lab_potential);
    else if (q->form == FORM_POLES)
        pole_lanes(q, n, w, rest, lab_velocity, lab_potential);
    else if (q->form == FORM_SOURCES)
        sources_lanes(q, n, w, rest, lab_velocity, lab_potential);
    else if (q->form == FORM_TILES)
        tile_lanes(q, n, rounded, lab_velocity, lab_potential);
    else
        function_lanes(q, n, rounded, lab_velocity, lab_potential);
}

/* The stream's part of the height at w: its y from the centre. */
INLINE vec stream_height(const double_field *q, cvec w) {
    return -add_product(creal(q->stream) * w.im, splat(cimag(q->stream)), w.re);
}

#endif
