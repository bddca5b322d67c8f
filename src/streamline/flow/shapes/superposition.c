#include "streamline/flow/shapes/superposition.h"

#include <stdlib.h>
#include <string.h>

/* A body is near another's wall if its outer series does not hold all over that one's circle, or if the inner
 * series would fall by less than OUTER_REACH for each term. So that needs no more terms than an outer one. */
static bool is_left_out(void *data, int from, int target) {
    superposition *s = data;
    const expansion *giver = &s->outer[from], *taker = &s->outer[target];
    double needed = giver->radius + taker->radius + (OUTER_REACH - 1) * fmax(giver->radius, taker->radius);
    if (norm(giver->centre - taker->centre) >= needed * needed) return false;
    if (from != target && !index_list_add(&s->bodies[target].near, from)) s->lacks_memory = true;
    return true;
}

drift_code superposition_init(superposition *s, const arrangement *a, drift_error *error) {
    size_t count = (size_t)a->count;
    s->bodies = calloc(count, sizeof *s->bodies);
    s->outer = calloc(2 * count, sizeof *s->outer);
    s->storage = calloc(2 * count * OUTER_TERMS, sizeof *s->storage);
    if (!s->bodies || !s->outer || !s->storage) return NO_MEMORY(error);
    s->count = a->count;
    s->inner = s->outer + count;
    for (size_t k = 0; k < count; k++) {
        double radius = a->cylinders[k].radius;
        s->outer[k] = (expansion){a->places[k], radius, radius, OUTER_TERMS, s->storage + k * OUTER_TERMS};
        s->inner[k] = (expansion){a->places[k], radius, 0, OUTER_TERMS, s->outer[k].c + count * OUTER_TERMS};
    }
    series_sampler_init(&s->sampler);
    s->tree = (cluster_tree){s->outer, s->inner, a->count, a->count, is_left_out, .data = s};
    TRY(cluster_tree_build(&s->tree, error));
    return s->lacks_memory ? NO_MEMORY(error) : DRIFT_OK;
}

void superposition_clear(superposition *s) {
    for (int k = 0; k < s->count; k++) {
        free(s->bodies[k].sources);
        free(s->bodies[k].coefficients);
        free(s->bodies[k].near.items);
    }
    cluster_tree_clear(&s->tree);
    free(s->bodies);
    free(s->outer);
    free(s->storage);
}

drift_code superposition_lay_out(superposition *s, int index, const source *sources, int count,
                                 drift_error *error) {
    body_terms *b = &s->bodies[index];
    free(b->sources);
    free(b->coefficients);
    b->size = 0;
    b->source_count = 0;
    for (int k = 0; k < count; k++) b->size += (size_t)(sources[k].terms + sources[k].fractions);
    b->sources = calloc((size_t)count + 1, sizeof *b->sources);
    b->coefficients = calloc(2 * b->size + 1, sizeof *b->coefficients);
    if (!b->sources || !b->coefficients) return NO_MEMORY(error);
    cplx *coefficient = b->coefficients,
         *other = coefficient + b->size + 1; /* for the slopes and the poles */
    for (; b->source_count < count; b->source_count++) {
        source *made = &b->sources[b->source_count];
        *made = sources[b->source_count];
        made->value = coefficient;
        made->residue = coefficient + made->terms;
        made->slope = other;
        made->at = other + made->terms;
        for (int j = 0; j < made->fractions; j++) made->at[j] = sources[b->source_count].at[j];
        coefficient += made->terms + made->fractions;
        other += made->terms + made->fractions;
    }
    return DRIFT_OK;
}

/* Whether any two bodies are far enough apart to need series. */
static bool has_far_pairs(const superposition *s) {
    return s->tree.operations > 0;
}

void superposition_update(superposition *s, int index) {
    body_terms *b = &s->bodies[index];
    b->constant = 0;
    for (source *own = b->sources; own < b->sources + b->source_count; own++) {
        source_finish(own, 0);
        b->constant += source_constant(own);
    }
    if (has_far_pairs(s)) sources_to_outer(&s->sampler, b->sources, b->source_count, &s->outer[index]);
}

drift_code superposition_gather(superposition *s, double bits, const watch *w, drift_error *error) {
    if (!has_far_pairs(s)) return DRIFT_OK;
    memset(s->inner[0].c, 0, (size_t)s->count * OUTER_TERMS * sizeof(cplx));
    return cluster_tree_sum(&s->tree, bits, w, error);
}

/* Without its constant, an inner series is a plain source in z = (w - centre) / radius. */
static void add_inner_series(const superposition *s, const expansion *inner, const point_sums *at) {
    enum { CHUNK = 64 };
    cplx slope[OUTER_TERMS], z[CHUNK];
    source series = {SOURCE_PLAIN, .terms = OUTER_TERMS - 1, .value = inner->c + 1, .slope = slope};
    while (series.terms > 1 && series.value[series.terms - 1] == 0) series.terms--;
    double per_radius = 1 / inner->radius;
    for (int n = 0; n < series.terms; n++) slope[n] = (n + 1) * per_radius * series.value[n];
    for (size_t first = 0; first < at->count; first += CHUNK) {
        size_t count = at->count - first < CHUNK ? at->count - first : CHUNK;
        for (size_t i = 0; i < count; i++) z[i] = (at->offsets[first + i] - inner->centre) * per_radius;
        s->sampler.sum(
            &series, 1,
            &(point_sums){count, 0, z, at->values + first, at->slopes ? at->slopes + first : NULL});
    }
}

void superposition_near_body(const superposition *s, int index, bool with_own, const point_sums *at) {
    const body_terms *own = &s->bodies[index];
    cplx constant = s->inner[index].c[0] - (with_own ? own->constant : 0);
    for (size_t k = 0; k < own->near.count; k++) constant -= s->bodies[own->near.items[k]].constant;
    for (size_t i = 0; i < at->count; i++) {
        at->values[i] = constant;
        if (at->slopes) at->slopes[i] = 0;
    }
    if (has_far_pairs(s)) add_inner_series(s, &s->inner[index], at);
    for (size_t k = 0; k < own->near.count; k++) {
        const body_terms *other = &s->bodies[own->near.items[k]];
        s->sampler.sum(other->sources, other->source_count, at);
    }
    if (with_own) s->sampler.sum(own->sources, own->source_count, at);
}

cplx superposition_dipole(const superposition *s) {
    cplx dipole = 0;
    for (const body_terms *b = s->bodies; b < s->bodies + s->count; b++)
        for (int k = 0; k < b->source_count; k++) dipole += source_dipole(&b->sources[k]);
    return dipole;
}
