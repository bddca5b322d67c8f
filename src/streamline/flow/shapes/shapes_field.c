#include "streamline/flow/shapes/shapes_field.h"

#include "streamline/flow/school/tile_series.h"

#include <float.h>
#include <stdlib.h>

/* Up to so many coefficients in all, their plain sum is as fast as making tiles and using them. */
#define PLAIN_TERMS 120
/* The tiles' accuracy is this share of the noise of facts.h, but no finer than the rounding of a height. */
#define SHARE_OF_NOISE 0.01

/* Copies the numbers to *storage, and advances that past them. Returns the copy. */
static cplx *append_copy(cplx **storage, const cplx *from, int count) {
    cplx *start = *storage;
    for (int i = 0; i < count; i++) *(*storage)++ = from[i];
    return start;
}

static void copy_sources(double_field *q, const superposition *solution) {
    source *next = q->sources;
    cplx *storage = q->storage;
    for (int k = 0; k < solution->count; k++) {
        const body_terms *b = &solution->bodies[k];
        for (const source *s = b->sources; s < b->sources + b->source_count; s++, next++) {
            *next = *s;
            next->value = append_copy(&storage, s->value, s->terms);
            next->slope = append_copy(&storage, s->slope, s->terms);
            next->at = append_copy(&storage, s->at, s->fractions);
            next->residue = append_copy(&storage, s->residue, s->fractions);
        }
        q->constant += b->constant;
        q->wall_heights[k] = superposition_height(solution, k);
    }
}

/* Gives each source its body's disc with its own outer series, and the foci of shapes_flow.c. */
static void describe_sources(tile_source *sources, const wall_system *solved, expansion *discs,
                             cplx *storage) {
    const superposition *solution = &solved->solutions[ALONG_X];
    for (int k = 0; k < solved->count; k++)
        for (int i = 0; i < solution->bodies[k].source_count;
             i++, sources++, discs++, storage += OUTER_TERMS) {
            *discs = solution->outer[k];
            discs->c = storage;
            sources_to_outer(&solution->sampler, &sources->source, 1, discs);
            cplx deepest = body_deepest(&solved->bodies[k].basis.body);
            for (int end = 0; end < 2; end++)
                sources->foci[end] =
                    sources->source.kind == SOURCE_SLIT ? sources->source.ends[end] : deepest;
            sources->foci[2] = deepest;
        }
}

static drift_code make_tiles(double_field *q, const flow *f, const wall_system *solved, drift_error *error) {
    const arrangement *a = &f->shape;
    double largest = 0, truncation = 0;
    for (int k = 0; k < a->count; k++) largest = fmax(largest, a->cylinders[k].radius);
    double accuracy = fmax(SHARE_OF_NOISE * facts_noise(&q->facts), facts_rounding(&q->facts, a) / 2);
    TRY(tiling_set_sources(&q->tiling, q->sources, q->source_count, error));
    expansion *discs = calloc((size_t)q->source_count, sizeof *discs);
    cplx *storage = calloc((size_t)q->source_count * OUTER_TERMS, sizeof *storage);
    drift_code code = discs && storage ? DRIFT_OK : NO_MEMORY(error);
    if (!code) {
        describe_sources(q->tiling.sources, solved, discs, storage);
        tiled_terms terms = {discs, q->source_count, log2(largest / accuracy), .sources = q->tiling.sources};
        code = tile_series(&q->tiling, &terms, a, f->watch, &truncation, error);
    }
    free(discs);
    free(storage);
    q->form = FORM_TILES;
    q->facts.height_error += truncation;
    if (q->facts.mean_error > 0) q->facts.mean_error += truncation / MARGIN_PINNED; /* no tile is pinned */
    return code;
}

drift_code shapes_field(const flow *f, const wall_system *solved, const flow_facts *facts,
                        double_field **result, drift_error *error) {
    const superposition *solution = &solved->solutions[ALONG_X];
    int sources = 0;
    size_t size = 0;
    for (int k = 0; k < solution->count; k++) {
        sources += solution->bodies[k].source_count;
        size += solution->bodies[k].size;
    }
    double_field *q = *result = double_field_new(&f->shape, FORM_SOURCES, sources, 2 * size);
    if (!q) return NO_MEMORY(error);
    copy_sources(q, solution);
    q->facts = *facts;
    bool tiled = size > PLAIN_TERMS && f->shape.extent <= WIDEST_SCHOOL * f->shape.smallest_radius;
    return tiled ? make_tiles(q, f, solved, error) : DRIFT_OK;
}
