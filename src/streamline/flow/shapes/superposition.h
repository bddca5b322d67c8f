/* W_lab as the sum of all bodies' sources, at a cost for each wall that does not grow with their number. The
 * bodies that are near a wall are summed there as they are. All others reach it through one inner series
 * about its body's circle, from the fast multipole method of school/clusters.h. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_SUPERPOSITION_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_SUPERPOSITION_H

#include "streamline/flow/arrangement.h"
#include "streamline/flow/school/clusters.h"
#include "streamline/flow/school/source_series.h"

typedef struct {
    source *sources;
    int source_count;
    /* The sources' values and residues, in the sources' order. After them comes the height of its wall. */
    cplx *coefficients;
    size_t size;
    cplx constant;   /* its sources' sum far away, which is left out of W_lab */
    index_list near; /* other bodies */
} body_terms;

typedef struct {
    int count;
    body_terms *bodies;
    expansion *outer, *inner; /* of each */
    cplx *storage;
    bool lacks_memory;
    series_sampler sampler;
    cluster_tree tree;
} superposition;

/* With no sources yet. It starts zeroed and must not be moved. The caller clears it, also after a failure. */
drift_code superposition_init(superposition *s, const arrangement *a, drift_error *error);
void superposition_clear(superposition *s);

/* The next two may be called for several bodies at once. */

/* Gives a body sources like these, with coefficients of 0. */
drift_code superposition_lay_out(superposition *s, int index, const source *sources, int count,
                                 drift_error *error);
/* Once its coefficients are set. */
void superposition_update(superposition *s, int index);
/* Once all bodies are up to date: finds the inner series, to 2^-bits. */
drift_code superposition_gather(superposition *s, double bits, const watch *w, drift_error *error);

/* Sets W_lab and perhaps its derivative, with or without the body's own part, at points within its circle.
 * The points' origin must be 0. */
void superposition_near_body(const superposition *s, int index, bool with_own, const point_sums *at);
/* mu, where W_lab ~ mu / w far away. */
cplx superposition_dipole(const superposition *s);

static inline double superposition_height(const superposition *s, int index) {
    return creal(s->bodies[index].coefficients[s->bodies[index].size]);
}

#endif
