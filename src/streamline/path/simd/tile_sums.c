/* A tile's polynomial is WIDTH polynomials in z^WIDTH, one in each lane. Their values for WIDTH points are
 * then transposed, so that each lane finishes one point. */
#include "streamline/path/simd/tile_sums.h"

#define WIDEST_VECTOR 4
#include "numerics/lanes.h"

#include <string.h>

/* W_lab has the coefficients of its derivative times these. */
#define FOUR(n) 1.0 / (n), 1.0 / ((n) + 1), 1.0 / ((n) + 2), 1.0 / ((n) + 3)
static const double reciprocals[TILE_TERMS] = {FOUR(1), FOUR(5), FOUR(9), FOUR(13), FOUR(17), FOUR(21)};

INLINE cvec coefficients(const tile *t, int first, bool integrated) {
    cvec c = {load(t->re + first), load(t->im + first)};
    return integrated ? (cvec){c.re * load(reciprocals + first), c.im * load(reciprocals + first)} : c;
}

INLINE void transpose(vec rows[WIDTH]) {
#if WIDTH == 4
    vec pairs[4] = {_mm256_unpacklo_pd(rows[0], rows[1]), _mm256_unpackhi_pd(rows[0], rows[1]),
                    _mm256_unpacklo_pd(rows[2], rows[3]), _mm256_unpackhi_pd(rows[2], rows[3])};
    EACH(k, 2) {
        rows[k] = _mm256_permute2f128_pd(pairs[k], pairs[k + 2], 0x20);
        rows[k + 2] = _mm256_permute2f128_pd(pairs[k], pairs[k + 2], 0x31);
    }
#else
    vec first = {rows[0][0], rows[1][0]};
    rows[1] = (vec){rows[0][1], rows[1][1]};
    rows[0] = first;
#endif
}

INLINE cvec sum_terms(const tile *const *tiles, cvec z, bool integrated) {
    cvec power = product(z, z), sums[WIDTH], powers[WIDTH];
    if (WIDTH == 4) power = product(power, power);
    EACH(i, WIDTH) {
        sums[i] = coefficients(tiles[i], TILE_TERMS - WIDTH, integrated);
        powers[i] = (cvec){splat(power.re[i]), splat(power.im[i])};
    }
#pragma GCC unroll 12
    for (int first = TILE_TERMS - 2 * WIDTH; first >= 0; first -= WIDTH) {
        EACH(i, WIDTH)
        sums[i] = add_complex_product(coefficients(tiles[i], first, integrated), sums[i], powers[i]);
    }
    vec re[WIDTH], im[WIDTH];
    EACH(i, WIDTH) {
        re[i] = sums[i].re;
        im[i] = sums[i].im;
    }
    transpose(re);
    transpose(im);
    cvec sum = {re[WIDTH - 1], im[WIDTH - 1]};
    EACH(k, WIDTH - 1) sum = add_complex_product((cvec){re[WIDTH - 2 - k], im[WIDTH - 2 - k]}, sum, z);
    return sum;
}

#if WIDTH == 4
#define OF_TILES(member) ((vec){member(tiles[0]), member(tiles[1]), member(tiles[2]), member(tiles[3])})
#else
#define OF_TILES(member) ((vec){member(tiles[0]), member(tiles[1])})
#endif
#define CENTRE_X(t) creal((t)->centre)
#define CENTRE_Y(t) cimag((t)->centre)
#define VALUE_RE(t) creal((t)->value)
#define VALUE_IM(t) cimag((t)->value)
#define RADIUS(t) (t)->radius
#define PER_RADIUS(t) (t)->per_radius

INLINE void store(tile_points *points, int first, cvec values) {
    memcpy(points->re + first, &values.re, sizeof(vec));
    memcpy(points->im + first, &values.im, sizeof(vec));
}

void KERNEL_NAME(tiles_sum)(const tiling *t, int count, const tile_points *w, tile_points *lab_velocity,
                            tile_points *potential) {
    const tile *found[MAX_TILE_POINTS];
    bool some_outside = false;
    for (int i = 0; i < count; i++) {
        found[i] = tiling_find(t, w->re[i], w->im[i]);
        some_outside |= found[i] == &t->tiles[OUTER_TILE];
    }
    for (int first = 0; first + WIDTH <= count; first += WIDTH) {
        const tile *const *tiles = found + first;
        cvec at = {load(w->re + first), load(w->im + first)};
        vec per_radius = OF_TILES(PER_RADIUS);
        cvec z = {(at.re - OF_TILES(CENTRE_X)) * per_radius, (at.im - OF_TILES(CENTRE_Y)) * per_radius};
        mask outside = {0};
        if (some_outside) {
            EACH(i, WIDTH) outside[i] = tiles[i] == &t->tiles[OUTER_TILE] ? -1 : 0;
            z = pick_complex(outside, over(t->tiles[OUTER_TILE].radius, at), z);
        }
        cvec sum = sum_terms(tiles, z, false);
        if (some_outside) sum = pick_complex(outside, product(product(z, (cvec){-z.re, -z.im}), sum), sum);
        store(lab_velocity, first, sum);
        if (!potential) continue;
        vec radius = OF_TILES(RADIUS);
        store(potential, first,
              add_complex_product((cvec){OF_TILES(VALUE_RE), OF_TILES(VALUE_IM)},
                                  (cvec){radius * z.re, radius * z.im}, sum_terms(tiles, z, true)));
    }
}
