/* The terms of source.h, evaluated on n vectors of points at once. For the kernels alone. */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_LANES_H
#define DRIFT_STREAMLINE_FLOW_FIELD_SOURCE_LANES_H

#include "numerics/lanes.h"
#include "streamline/flow/field/source.h"

/* Where |x| is below the first, only so many terms of a series are above rounding. */
#define SMALL_X 1e-3
#define TERMS_FOR_SMALL_X 6

/* The Moebius function x, and dx/dw, at w + rest. */
INLINE void laurent_lanes(const source *s, cvec w, cvec rest, cvec *x, cvec *dx_dw) {
    cvec v = over(1, plus(less(w, s->centre), less(rest, s->centre_rest))),
         term = product(v, spread(-s->scale));
    *x = minus(spread(s->shift), term);
    *dx_dw = product(term, v);
}

/* Joukowski's variable x, and dx/dw = -x / s, at the points that are `first` and `second` from the slit's
 * ends. */
INLINE void slit_lanes(cvec first, cvec second, cvec scale, cvec *x, cvec *dx_dw) {
    cvec square = product(first, second);
    cvec d = {0.5 * (first.re + second.re), 0.5 * (first.im + second.im)};
    vec larger = square_root(0.5 * (square_root(vnorm(square)) + absolute(square.re)));
    vec smaller = 0.5 * square.im / (larger + DBL_MIN); /* both are 0 at an end */
    cvec root = pick_complex((mask)(square.re >= 0), (cvec){larger, smaller}, (cvec){smaller, larger});
    root = pick_complex((mask)(add_product(root.re * d.re, root.im, d.im) < 0), (cvec){-root.re, -root.im},
                        root);
    *x = product(scale, over(1, (cvec){d.re + root.re, d.im + root.im}));
    *dx_dw = product(*x, over(-1, root));
}

/* The sum of c[k] x^k. A lane with a small x takes only the first terms, whatever the other lanes need. */
INLINE void series_lanes(const cplx *c, int terms, int n, const cvec *x, cvec *sum) {
    EACH(j, n) sum[j] = spread(0);
    int k = terms;
    if (terms > TERMS_FOR_SMALL_X) {
        mask small[GROUPS], some_large = {0};
        EACH(j, n) {
            small[j] = (mask)(vnorm(x[j]) < SMALL_X * SMALL_X);
            some_large |= ~small[j];
        }
        for (k = any(some_large) ? terms : TERMS_FOR_SMALL_X; k > TERMS_FOR_SMALL_X; k--) {
            EACH(j, n) sum[j] = add_complex_product(spread(c[k - 1]), x[j], sum[j]);
        }
        EACH(j, n) sum[j] = pick_complex(small[j], spread(0), sum[j]);
    }
    for (; k > 0; k--) {
        EACH(j, n) sum[j] = add_complex_product(spread(c[k - 1]), x[j], sum[j]);
    }
}

/* Adds the poles' derivative in x to the slope, and their value to the potential. Either may be NULL. */
INLINE void fractions_lanes(const source *s, int n, const cvec *x, cvec *slope, cvec *potential) {
    for (int k = 0; k < s->fractions; k++) {
        cvec residue = spread(s->residue[k]);
        EACH(j, n) {
            cvec minus_v = over(-1, less(x[j], s->at[k])), minus_term = product(residue, minus_v);
            if (slope)
                slope[j] = add_complex_product(slope[j], (cvec){-minus_term.re, -minus_term.im}, minus_v);
            if (potential)
                potential[j] = (cvec){potential[j].re - minus_term.re, potential[j].im - minus_term.im};
        }
    }
}

INLINE void vortex_lanes(const source *s, cvec w, cvec *lab_velocity, cvec *potential) {
    cvec both = product(less(w, s->ends[0]), less(w, s->ends[1]));
    if (lab_velocity)
        *lab_velocity = add_complex_product(
            *lab_velocity, spread(multiply(s->scale, s->ends[0] - s->ends[1])), over(1, both));
    for (int i = 0; potential && i < WIDTH; i++) { /* only once in a step */
        cplx value = source_value(s, lane(w, i), 0);
        potential->re[i] += creal(value);
        potential->im[i] += cimag(value);
    }
}

/* Adds the sources' derivative to `lab_velocity`, and their value to `potential`. Either may be NULL. */
INLINE void source_lanes(const source *sources, int count, int n, const cvec *w, const cvec *rest,
                         cvec *lab_velocity, cvec *potential) {
    for (const source *s = sources; s < sources + count; s++) {
        cvec x[GROUPS], dx_dw[GROUPS], slope[GROUPS];
        if (s->kind == SOURCE_VORTEX) {
            EACH(j, n)
            vortex_lanes(s, plus(w[j], rest[j]), lab_velocity ? &lab_velocity[j] : NULL,
                         potential ? &potential[j] : NULL);
            continue;
        }
        EACH(j, n) {
            if (s->kind == SOURCE_LAURENT) {
                laurent_lanes(s, w[j], rest[j], &x[j], &dx_dw[j]);
            } else if (s->kind == SOURCE_SLIT) {
                slit_lanes(plus(less(w[j], s->ends[0]), rest[j]), plus(less(w[j], s->ends[1]), rest[j]),
                           spread(s->scale), &x[j], &dx_dw[j]);
            } else {
                x[j] = plus(w[j], rest[j]);
                dx_dw[j] = spread(1);
            }
        }
        if (potential) {
            cvec sum[GROUPS];
            series_lanes(s->value, s->terms, n, x, sum);
            EACH(j, n) potential[j] = add_complex_product(potential[j], sum[j], x[j]);
        }
        if (lab_velocity) series_lanes(s->slope, s->terms, n, x, slope);
        fractions_lanes(s, n, x, lab_velocity ? slope : NULL, potential);
        if (!lab_velocity) continue;
        EACH(j, n) lab_velocity[j] = add_complex_product(lab_velocity[j], slope[j], dx_dw[j]);
    }
}

#endif
