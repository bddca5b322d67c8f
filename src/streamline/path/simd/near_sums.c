/* A "pair" is a point and one of its near sources. The variable x of source.h is found for WIDTH pairs at
 * once, and then each pair's terms are summed, a bundle at a time. A bundle's terms are added up in an order
 * that does not depend on WIDTH, so neither do the bits. */
#include "streamline/path/simd/near_sums.h"

#include "streamline/flow/field/source_lanes.h"

#define PARTS (BUNDLE / WIDTH) /* vectors in a bundle */

typedef struct {
    int count;
    int points[WIDTH];
    const tile_source *sources[WIDTH];
} pairs;

INLINE cvec part_of(const term_bundle *b, int part) {
    return (cvec){load(b->re + (ptrdiff_t)part * WIDTH), load(b->im + (ptrdiff_t)part * WIDTH)};
}

INLINE cplx total(const cvec sums[PARTS]) {
    typedef double two __attribute__((vector_size(2 * sizeof(double))));
    two re[BUNDLE / 2], im[BUNDLE / 2];
    EACH(p, PARTS) {
        __builtin_memcpy(re + (ptrdiff_t)p * WIDTH / 2, &sums[p].re, sizeof(vec));
        __builtin_memcpy(im + (ptrdiff_t)p * WIDTH / 2, &sums[p].im, sizeof(vec));
    }
    two real = (re[0] + re[2]) + (re[1] + re[3]), imaginary = (im[0] + im[2]) + (im[1] + im[3]);
    return CMPLX(real[0] + real[1], imaginary[0] + imaginary[1]);
}

/* x^0 to x^(BUNDLE - 1), from x, x^2 and x^4 by the bits of each power. Returns x^BUNDLE. */
INLINE cvec find_powers(cvec x, cvec powers[PARTS]) {
    static const int64_t numbers[BUNDLE] = {0, 1, 2, 3, 4, 5, 6, 7};
    EACH(bit, 3) {
        EACH(p, PARTS) {
            mask power;
            __builtin_memcpy(&power, numbers + (ptrdiff_t)p * WIDTH, sizeof power);
            cvec factor = pick_complex((mask)((power & (1 << bit)) != 0), x, spread(1));
            powers[p] = bit ? product(powers[p], factor) : factor;
        }
        x = product(x, x);
    }
    return x;
}

/* Each lane of a bundle takes every BUNDLE-th term, by Horner's rule in x^BUNDLE. */
INLINE void sum_series(const term_bundle *c, int bundles, cvec stride, const cvec powers[PARTS],
                       cvec sums[PARTS]) {
    EACH(p, PARTS) sums[p] = part_of(&c[bundles - 1], p);
    for (int k = bundles - 2; k >= 0; k--) {
        EACH(p, PARTS) sums[p] = add_complex_product(part_of(&c[k], p), sums[p], stride);
    }
    EACH(p, PARTS) sums[p] = product(sums[p], powers[p]);
}

/* The source's derivative in x, and its value if that is wanted. */
INLINE cplx sum_terms(const tile_source *s, cvec x, cplx *value) {
    cvec slopes[PARTS], values[PARTS], powers[PARTS];
    EACH(p, PARTS) slopes[p] = values[p] = spread(0);
    if (s->series_bundles) {
        cvec stride = find_powers(x, powers);
        sum_series(s->slope, s->series_bundles, stride, powers, slopes);
        if (value) {
            sum_series(s->value, s->series_bundles, stride, powers, values);
            EACH(p, PARTS) values[p] = product(values[p], x);
        }
    }
    for (int k = 0; k < s->pole_bundles; k++) {
        EACH(p, PARTS) {
            cvec v = over(1, minus(x, part_of(&s->at[k], p))), term = product(part_of(&s->residue[k], p), v);
            slopes[p] = add_complex_product(slopes[p], (cvec){-term.re, -term.im}, v);
            if (value) values[p] = plus(values[p], term);
        }
    }
    if (value) *value = total(values);
    return total(slopes);
}

INLINE void add_pairs(const pairs *some, const tile_points *w, const tile_points *rest,
                      tile_points *lab_velocity, tile_points *potential) {
    cplx firsts[WIDTH], seconds[WIDTH], scales[WIDTH];
    for (int k = 0; k < WIDTH; k++) {
        int pair = k < some->count ? k : 0, i = some->points[pair];
        const source *s = &some->sources[pair]->source;
        cplx point = CMPLX(w->re[i], w->im[i]), remainder = CMPLX(rest->re[i], rest->im[i]);
        firsts[k] = (point - s->ends[0]) + remainder; /* a plain source's ends are 0, so this is its x */
        seconds[k] = (point - s->ends[1]) + remainder;
        scales[k] = s->scale;
    }
    cvec x, dx_dw;
    slit_lanes(gather(firsts), gather(seconds), gather(scales), &x, &dx_dw);
    for (int k = 0; k < some->count; k++) {
        bool is_slit = some->sources[k]->source.kind == SOURCE_SLIT;
        cplx value, slope = sum_terms(some->sources[k], spread(is_slit ? lane(x, k) : firsts[k]),
                                      potential ? &value : NULL);
        if (is_slit) slope = multiply(slope, lane(dx_dw, k));
        int i = some->points[k];
        lab_velocity->re[i] += creal(slope);
        lab_velocity->im[i] += cimag(slope);
        if (!potential) continue;
        potential->re[i] += creal(value);
        potential->im[i] += cimag(value);
    }
}

static void flush(pairs *some, const tile_points *w, const tile_points *rest, tile_points *lab_velocity,
                  tile_points *potential) {
    if (potential)
        add_pairs(some, w, rest, lab_velocity, potential);
    else
        add_pairs(some, w, rest, lab_velocity, NULL);
    some->count = 0;
}

void KERNEL_NAME(near_sum)(const tiling *t, int count, const tile *const *tiles, const tile_points *w,
                           const tile_points *rest, tile_points *lab_velocity, tile_points *potential) {
    pairs some = {0};
    for (int i = 0; i < count; i++)
        for (int k = 0; k < tiles[i]->near_count; k++) {
            some.points[some.count] = i;
            some.sources[some.count++] = tile_near_source(t, tiles[i], k);
            if (some.count == WIDTH) flush(&some, w, rest, lab_velocity, potential);
        }
    if (some.count) flush(&some, w, rest, lab_velocity, potential);
}
