/* The circle theorem gives the system c - conj(T c) = b for the coefficients c. Here T c is the inner series
 * that all other discs give about each cylinder, and b comes from the stream. It is solved by iterative
 * refinement: each round finds the residual to full accuracy, and GMRES corrects it with "rough" products of
 * ROUGH_BITS, which cost several times less. Term m is weighted by sqrt(m), which makes the system nearly
 * symmetric. */
#include "streamline/flow/school/school_series.h"

#include "numerics/gmres.h"
#include "streamline/flow/circles/circles.h"
#include "streamline/flow/school/clusters.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define ROUGH_BITS 24
#define ROUND_GAIN 2e-7 /* the factor by which GMRES is to reduce the residual in one round */
#define MAX_ROUNDS 12
/* Rough products leave out most of a series of more terms than this, and after one round the residual lies in
 * just the terms that were left out. So later rounds then use full products. */
#define LONG_SERIES 100
#define SPARE_BITS 2     /* of the series, beyond those of a height */
#define MAX_BITS_SAVED 8 /* in a wide school, whose heights have larger rounding errors */
/* The relative residual for the motion along y, which only the added-mass tensor needs. */
#define GOAL_ALONG_Y 1e-12

/* A cylinder gets an image in another that is at least IMAGE_SIZE_RATIO times as large, if the ratio of
 * successive terms in that one's series would otherwise be above IMAGE_RATIO. */
#define IMAGE_SIZE_RATIO 4
#define IMAGE_RATIO 0.8
/* Series are cut so that a product costs about MAX_WORK operations, but to no fewer than MIN_CUT_TERMS. */
#define MAX_WORK 2e8
#define MIN_CUT_TERMS 400
#define HOPELESS_BITS 3 /* a series that would not reach this accuracy gets only MIN_CUT_TERMS */

typedef struct {
    school_series *series;
    const arrangement *shape;
    const watch *watch;
    cluster_tree tree;
    size_t size; /* of the cylinders' coefficients, which are the unknowns */
    cplx *inner_storage, *vectors;
    double roots[MAX_EXPANSION_TERMS]; /* of 1, 2, 3, ... */
    double bits;                       /* of the next product */
} solving;

/* ---- The discs */

static bool has_image_in(const arrangement *a, int j, int k) {
    return a->cylinders[k].radius >= IMAGE_SIZE_RATIO * a->cylinders[j].radius &&
           circles_image_ratio(a, k, j) > IMAGE_RATIO;
}

/* Sets cylinder k's core from its neighbours, and lists those that have images in it. */
static bool survey_neighbours(school_series *s, const arrangement *a, int k, size_t *capacity) {
    double radius = a->cylinders[k].radius, worst = 0;
    for (int j = 0; j < a->count; j++) {
        if (j == k || !circles_may_exceed(a, k, j, fmin(worst, IMAGE_RATIO))) continue;
        if (!has_image_in(a, j, k)) {
            worst = fmax(worst, circles_image_ratio(a, k, j));
            continue;
        }
        if (!RESERVE(s->origins, *capacity, (size_t)(s->count - s->bodies) + 1)) return false;
        s->origins[s->count++ - s->bodies] = (image_origin){j, k};
    }
    s->discs[k] = (expansion){a->places[k], radius, .core = worst * radius};
    return true;
}

/* An image is singular close to its cylinder's wall, which a third cylinder's series has to follow. */
static void place_images(school_series *s) {
    for (int i = s->bodies; i < s->count; i++) {
        image_origin origin = s->origins[i - s->bodies];
        const expansion *image = &s->discs[i];
        s->discs[i] = expansion_image(&s->discs[origin.of], &s->discs[origin.within]);
        for (expansion *e = s->discs; e < s->discs + s->bodies; e++)
            if (e - s->discs != origin.of && e - s->discs != origin.within)
                e->core =
                    fmax(e->core, e->radius * e->radius / (cabs(e->centre - image->centre) - image->core));
    }
}

static size_t choose_terms(school_series *s) {
    int long_series = 0;
    size_t total = 0;
    for (const expansion *e = s->discs; e < s->discs + s->count; e++)
        long_series += geometric_terms(e->core / e->radius, s->bits, MAX_EXPANSION_TERMS) > MIN_CUT_TERMS;
    int max_terms =
        (int)fmin(MAX_EXPANSION_TERMS - 1, fmax(MIN_CUT_TERMS, sqrt(MAX_WORK / (4.0 * long_series + 1))));
    for (expansion *e = s->discs; e < s->discs + s->count; e++) {
        bool hopeless = geometric_terms(e->core / e->radius, HOPELESS_BITS, max_terms) == max_terms;
        int limit = hopeless ? MIN_CUT_TERMS : max_terms;
        total += (size_t)(e->terms = geometric_terms(e->core / e->radius, s->bits, limit));
        s->has_long_series |= e->terms > LONG_SERIES;
        if (e->terms == limit) e->core = fmin(e->core, e->radius * exp2(-s->bits / limit));
    }
    return total;
}

static drift_code lay_out(school_series *s, const arrangement *a, const watch *w, drift_error *error) {
    size_t origin_capacity = 0, disc_capacity = 0;
    s->count = s->bodies = a->count;
    if (!RESERVE(s->discs, disc_capacity, (size_t)s->count)) return NO_MEMORY(error);
    for (int k = 0; k < a->count; k++) {
        if (watch_stop(w)) return STOPPED(error);
        if (!survey_neighbours(s, a, k, &origin_capacity)) return NO_MEMORY(error);
    }
    if (!RESERVE(s->discs, disc_capacity, (size_t)s->count)) return NO_MEMORY(error);
    place_images(s);
    cplx *next = s->storage = calloc(choose_terms(s) + 1, sizeof *next);
    if (!next) return NO_MEMORY(error);
    for (expansion *e = s->discs; e < s->discs + s->count; next += e++->terms) e->c = next;
    return DRIFT_OK;
}

/* ---- Products */

static bool is_left_out(void *data, int disc, int target) {
    const solving *job = data;
    const school_series *s = job->series;
    if (disc >= s->bodies) return s->origins[disc - s->bodies].within == target;
    return disc == target || has_image_in(job->shape, disc, target);
}

/* Sets all outer series from the weighted unknowns. */
static void set_series(const solving *job, const cplx *x, double bits) {
    school_series *s = job->series;
    for (const expansion *e = s->discs; e < s->discs + s->bodies; e++)
        for (int m = 0; m < e->terms; m++) e->c[m] = *x++ / job->roots[m];
    for (int i = s->bodies; i < s->count; i++) {
        expansion from = s->discs[s->origins[i - s->bodies].of], image = s->discs[i];
        memset(image.c, 0, (size_t)image.terms * sizeof *image.c);
        from.terms = geometric_terms(from.core / from.radius, bits, from.terms);
        image.terms = geometric_terms(image.core / image.radius, bits, image.terms);
        outer_reflect(&from, &s->discs[s->origins[i - s->bodies].within], &image);
    }
}

/* product = x - conj(T x) */
static drift_code apply(void *data, const double *unknowns, double *product, drift_error *error) {
    solving *job = data;
    const cplx *x = (const cplx *)unknowns;
    cplx *out = (cplx *)product;
    set_series(job, x, job->bits);
    memset(job->inner_storage, 0, (job->size + (size_t)job->tree.targets) * sizeof(cplx));
    TRY(cluster_tree_sum(&job->tree, job->bits, job->watch, error));
    for (const expansion *e = job->tree.inner; e < job->tree.inner + job->tree.targets; e++)
        for (int m = 1; m < e->terms; m++) *out++ = *x++ - job->roots[m - 1] * conj(e->c[m]);
    return DRIFT_OK;
}

/* ---- Solving */

static drift_code prepare(solving *job, drift_error *error) {
    school_series *s = job->series;
    size_t bodies = (size_t)s->bodies;
    for (size_t k = 0; k < bodies; k++) job->size += (size_t)s->discs[k].terms;
    job->tree = (cluster_tree){
        s->discs, calloc(bodies + 1, sizeof(expansion)), s->count, s->bodies, is_left_out, .data = job};
    cplx *next = job->inner_storage = calloc(job->size + bodies + 1, sizeof *next);
    job->vectors = calloc(2 * job->size + 1, sizeof *job->vectors);
    if (!job->tree.inner || !next || !job->vectors) return NO_MEMORY(error);
    for (int m = 0; m < MAX_EXPANSION_TERMS; m++) job->roots[m] = sqrt(m + 1);
    for (size_t k = 0; k < bodies; next += job->tree.inner[k++].terms)
        job->tree.inner[k] =
            (expansion){s->discs[k].centre, s->discs[k].radius, 0, s->discs[k].terms + 1, next};
    return cluster_tree_build(&job->tree, error);
}

/* Sets residual = b - (x - conj(T x)), and its length. In the first round x is 0. */
static drift_code find_residual(solving *job, cplx stream, const cplx *x, bool first, cplx *residual,
                                double *length, drift_error *error) {
    job->bits = job->series->bits;
    memset(residual, 0, job->size * sizeof *residual);
    if (!first) TRY(apply(job, (const double *)x, (double *)residual, error));
    double sum = 0;
    for (const expansion *e = job->series->discs; e < job->series->discs + job->series->bodies; e++)
        for (int m = 0; m < e->terms; m++, residual++)
            sum += norm(*residual = (m ? 0 : conj(stream) * e->radius) - *residual);
    *length = sqrt(sum);
    return DRIFT_OK;
}

/* With images the system is not symmetric. Without them x . (b + residual) is stationary, so the part of the
 * dipole along the stream can be had to the square of the residual. */
static drift_code solve(solving *job, cplx stream, double goal, bool dipole_only, cplx *dipole,
                        drift_error *error) {
    const school_series *s = job->series;
    bool stationary = dipole_only && s->count == s->bodies;
    cplx *x = job->vectors, *residual = x + job->size;
    memset(x, 0, job->size * sizeof *x);
    double length;
    TRY(find_residual(job, stream, x, true, residual, &length, error));
    double wanted = (stationary ? sqrt(goal) : goal) * length;
    for (int round = 0; round < MAX_ROUNDS && length > wanted; round++) {
        bool rough = !round || !s->has_long_series;
        double before = length, gain = fmax(rough ? ROUND_GAIN : 0, wanted / length / 2);
        job->bits = rough ? ROUGH_BITS : s->bits;
        TRY(gmres_solve(&(gmres_system){2 * job->size, apply, job, gain, job->watch}, (double *)residual,
                        error));
        for (size_t i = 0; i < job->size; i++) x[i] += residual[i];
        if (gain > ROUND_GAIN && !stationary && !s->has_long_series) break; /* the walls will verify it */
        TRY(find_residual(job, stream, x, false, residual, &length, error));
        if (length > before / 4) break;
    }
    set_series(job, x, s->bits);
    for (const expansion *e = s->discs; e < s->discs + s->count; e++) *dipole += e->c[0] * e->radius;
    for (size_t i = 0; stationary && i < job->size; i++)
        *dipole += conj(stream) * creal(multiply(conj(x[i]), residual[i]));
    return DRIFT_OK;
}

/* Drops the terms that are below rounding. */
static void trim(school_series *s) {
    for (expansion *e = s->discs; e < s->discs + s->count; e++) {
        double negligible = exp2(-s->bits) * e->radius;
        s->remainder = fmax(s->remainder, e->terms >= MIN_CUT_TERMS ? cabs(e->c[e->terms - 1]) : 0);
        while (e->terms > 1 && norm(e->c[e->terms - 1]) < negligible * negligible) e->terms--;
    }
}

drift_code school_series_solve(school_series *s, const arrangement *a, bool along_y_too, const watch *w,
                               drift_error *error) {
    double largest = 0;
    for (int k = 0; k < a->count; k++) largest = fmax(largest, a->cylinders[k].radius);
    s->bits = DBL_MANT_DIG + SPARE_BITS - fmin(log2(a->extent / largest), MAX_BITS_SAVED);
    TRY(lay_out(s, a, w, error));
    solving job = {.series = s, .shape = a, .watch = w};
    cplx stream = -conj(a->turn);
    drift_code code = prepare(&job, error);
    s->dipoles[1] = along_y_too ? 0 : CMPLX(NAN, NAN);
    if (!code && along_y_too) code = solve(&job, -I * stream, GOAL_ALONG_Y, true, &s->dipoles[1], error);
    if (!code) code = solve(&job, stream, exp2(SPARE_BITS + 2 - s->bits), false, &s->dipoles[0], error);
    if (!code) trim(s);
    cluster_tree_clear(&job.tree);
    free(job.tree.inner);
    free(job.inner_storage);
    free(job.vectors);
    return code;
}

void school_series_clear(school_series *s) {
    free(s->discs);
    free(s->origins);
    free(s->storage);
}
