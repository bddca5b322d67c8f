#include "streamline/flow/field/tiles.h"

#include <stdlib.h>
#include <string.h>

#define FAR_POLE 1e100 /* where one that fills a bundle is, with no residue */

static int bundles_for(int terms) {
    return (terms + BUNDLE - 1) / BUNDLE;
}

/* Returns the first of the bundles that it fills from *next on. */
static const term_bundle *pack(term_bundle **next, const cplx *terms, int count, double filling) {
    term_bundle *first = *next;
    *next += bundles_for(count);
    for (int i = 0; i < BUNDLE * bundles_for(count); i++) {
        first[i / BUNDLE].re[i % BUNDLE] = i < count ? creal(terms[i]) : filling;
        first[i / BUNDLE].im[i % BUNDLE] = i < count ? cimag(terms[i]) : 0;
    }
    return first;
}

drift_code tiling_set_sources(tiling *t, const source *sources, int count, drift_error *error) {
    size_t bundles = 1;
    for (const source *s = sources; s < sources + count; s++)
        bundles += 2 * (size_t)(bundles_for(s->terms) + bundles_for(s->fractions));
    term_bundle *next = t->bundles = aligned_alloc(sizeof *next, bundles * sizeof *next);
    if (!next || !(t->sources = calloc((size_t)count + 1, sizeof *t->sources))) return NO_MEMORY(error);
    for (int k = 0; k < count; k++) {
        const source *s = &sources[k];
        tile_source *made = &t->sources[k];
        *made = (tile_source){*s, source_constant(s), .series_bundles = bundles_for(s->terms),
                              .pole_bundles = bundles_for(s->fractions)};
        made->value = pack(&next, s->value, s->terms, 0);
        made->slope = pack(&next, s->slope, s->terms, 0);
        made->at = pack(&next, s->at, s->fractions, FAR_POLE);
        made->residue = pack(&next, s->residue, s->fractions, 0);
    }
    return DRIFT_OK;
}

bool tiling_align(tiling *t) {
    char *grown = realloc(t->tiles, t->tile_count * sizeof(tile) + CACHE_LINE);
    if (!grown) return false;
    t->allocation = grown;
    t->tiles = memmove(grown + -(uintptr_t)grown % CACHE_LINE, grown, t->tile_count * sizeof(tile));
    return true;
}

void tiling_clear(tiling *t) {
    free(t->allocation ? t->allocation : t->tiles);
    free(t->quarters);
    free(t->grid);
    free(t->sources);
    free(t->bundles);
    free(t->near);
}

void tiling_evaluate(const tiling *t, cplx w, cplx rest, cplx found[3]) {
    const tile *here = tiling_find(t, creal(w), cimag(w));
    bool outer = here == &t->tiles[OUTER_TILE];
    cplx z = tile_variable(t, here, w);
    cplx integral = 0, sum = 0, slope = 0;
    for (int n = TILE_TERMS - 1; n >= 0; n--) {
        cplx c = CMPLX(here->re[n], here->im[n]);
        integral = multiply(integral + c * (1.0 / (n + 1)), z);
        slope = multiply(slope, z) + sum;
        sum = multiply(sum, z) + c;
    }
    found[0] = here->value + tile_radius(here) * integral;
    found[1] = outer ? -z * z * sum : sum;
    found[2] = (outer ? z * z * z * (2 * sum + z * slope) : slope) * here->per_radius;
    for (int k = 0; k < here->near_count; k++)
        source_add_derivatives(&tile_near_source(t, here, k)->source, w, rest, found);
}

/* The series' singular points are well outside its tile. */
double tiling_length(const tiling *t, cplx w) {
    const tile *here = tiling_find(t, creal(w), cimag(w));
    double length = tile_radius(here);
    for (int k = 0; k < here->near_count; k++)
        length = fmin(length, source_length(&tile_near_source(t, here, k)->source, w));
    return length;
}

double tiling_height(const tiling *t, cplx stream, cplx w) {
    cplx found[3];
    tiling_evaluate(t, w, 0, found);
    return -cimag(found[0] + stream * w);
}
