/* A tile's polynomial is BUNDLE polynomials in z^BUNDLE, one in each lane of a bundle. Their values for WIDTH
 * points are then transposed, so that each lane finishes one point. The order of the operations does not
 * depend on WIDTH, so neither do the bits. */
#include "streamline/path/simd/tile_sums.h"

#include "numerics/lanes.h"

/* W_lab has the coefficients of its derivative times these. */
#define FOUR(n) 1.0 / (n), 1.0 / ((n) + 1), 1.0 / ((n) + 2), 1.0 / ((n) + 3)
static const double reciprocals[TILE_TERMS] = {FOUR(1), FOUR(5), FOUR(9), FOUR(13), FOUR(17), FOUR(21)};
_Static_assert(TILE_TERMS % BUNDLE == 0, "a tile's terms are whole bundles");

INLINE cvec coefficients(const tile *t, int first, bool integrated) {
    cvec c = {load(t->re + first), load(t->im + first)};
    return integrated ? scaled(c, load(reciprocals + first)) : c;
}

INLINE void transpose(vec rows[WIDTH]) {
#if WIDTH == 8
    vec pairs[8], fours[8];
    EACH(k, 4) {
        pairs[k] = _mm512_unpacklo_pd(rows[k + k], rows[k + k + 1]);
        pairs[k + 4] = _mm512_unpackhi_pd(rows[k + k], rows[k + k + 1]);
    }
    EACH(k, 4) {
        fours[k] = _mm512_shuffle_f64x2(pairs[k + k], pairs[k + k + 1], 0x88);
        fours[k + 4] = _mm512_shuffle_f64x2(pairs[k + k], pairs[k + k + 1], 0xdd);
    }
    EACH(k, 4) {
        rows[k] = _mm512_shuffle_f64x2(fours[k + k], fours[k + k + 1], 0x88);
        rows[k + 4] = _mm512_shuffle_f64x2(fours[k + k], fours[k + k + 1], 0xdd);
    }
#elif WIDTH == 4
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

/* The stride is z^BUNDLE. */
INLINE cvec sum_terms(const tile *const *tiles, cvec z, const double *stride_re, const double *stride_im,
                      bool integrated) {
    cvec sum = spread(0);
#pragma GCC unroll 4
    for (int part = BUNDLE - WIDTH; part >= 0; part -= WIDTH) {
        vec re[WIDTH], im[WIDTH];
        EACH_LANE(i) {
            cvec stride = {splat(stride_re[i]), splat(stride_im[i])};
            cvec own = coefficients(tiles[i], TILE_TERMS - BUNDLE + part, integrated);
#pragma GCC unroll 4
            for (int first = TILE_TERMS - 2 * BUNDLE; first >= 0; first -= BUNDLE)
                own = add_complex_product(coefficients(tiles[i], first + part, integrated), own, stride);
            re[i] = own.re;
            im[i] = own.im;
        }
        transpose(re);
        transpose(im);
        EACH_LANE(k) {
            cvec term = {re[WIDTH - 1 - k], im[WIDTH - 1 - k]};
            sum = k == 0 && part == BUNDLE - WIDTH ? term : add_complex_product(term, sum, z);
        }
    }
    return sum;
}

INLINE cvec load_points(const tile_points *points, int first) {
    return (cvec){load(points->re + first), load(points->im + first)};
}

INLINE void store_points(tile_points *points, int first, cvec values) {
    store_lanes(points->re + first, values.re);
    store_lanes(points->im + first, values.im);
}

/* Sets z, and fetches the tiles' terms into the cache. True if a point is outside the square. */
INLINE bool find_tiles(const tiling *t, int count, const tile_points *w, const tile **found, tile_points *z) {
    bool some_outside = false;
    for (int i = 0; i < count; i++) found[i] = tiling_find(t, w->re[i], w->im[i]);
    for (int i = 0; i < count; i++) {
        const tile *here = found[i];
#pragma GCC unroll 4
        for (int n = 0; n < TILE_TERMS; n += BUNDLE) {
            __builtin_prefetch(here->re + n);
            __builtin_prefetch(here->im + n);
        }
        cplx variable = tile_variable(t, here, CMPLX(w->re[i], w->im[i]));
        z->re[i] = creal(variable);
        z->im[i] = cimag(variable);
        some_outside |= here == &t->tiles[OUTER_TILE];
    }
    return some_outside;
}

void KERNEL_NAME(tiles_sum)(const tiling *t, int count, const tile_points *w, const tile **found,
                            tile_points *lab_velocity, tile_points *potential) {
    tile_points z, strides;
    bool some_outside = find_tiles(t, count, w, found, &z);
    for (int first = 0; first < count; first += WIDTH) {
        cvec power = load_points(&z, first);
        EACH(k, 3) power = product(power, power);
        store_points(&strides, first, power);
    }
    for (int first = 0; first < count; first += WIDTH)
        store_points(
            lab_velocity, first,
            sum_terms(found + first, load_points(&z, first), strides.re + first, strides.im + first, false));
    for (int first = 0; potential && first < count; first += WIDTH) {
        cvec own = load_points(&z, first);
        store_points(
            potential, first,
            product(own, sum_terms(found + first, own, strides.re + first, strides.im + first, true)));
    }
    for (int i = 0; potential && i < count; i++) {
        double radius = tile_radius(found[i]);
        potential->re[i] = creal(found[i]->value) + radius * potential->re[i];
        potential->im[i] = cimag(found[i]->value) + radius * potential->im[i];
    }
    for (int i = 0; some_outside && i < count; i++) {
        if (found[i] != &t->tiles[OUTER_TILE]) continue;
        cplx own = CMPLX(z.re[i], z.im[i]);
        cplx velocity = -multiply(multiply(own, own), CMPLX(lab_velocity->re[i], lab_velocity->im[i]));
        lab_velocity->re[i] = creal(velocity);
        lab_velocity->im[i] = cimag(velocity);
    }
}
