#include "streamline/flow/shapes/skeleton.h"

#include <stdlib.h>

#define MIN_TURN 1e-9         /* in radians: a smaller turn is no corner */
#define SHARP_TURN (PI / 3.5) /* a convex corner that turns by more gets a slit */
#define PROBES 96             /* places round the curve at which it is asked whether the body is thin */
#define THIN_SPINE 12         /* a spine must be this many times as long as the body's half thickness there */
#define MAX_CROSSINGS 64

/* How far the ray from a point inside, or from a corner, runs within the body. */
static double free_run(const curve *c, cplx origin, cplx direction) {
    double t[MAX_CROSSINGS];
    int count = curve_crossings(c, origin, direction, t, MAX_CROSSINGS);
    for (int i = 0; i < count; i++)
        if (t[i] > 1e-9 * c->bound.radius) return t[i];
    return 0;
}

/* Along the bisector, to where that is furthest from the walls. False if it does not enter the body. */
static bool slit_from_corner(const curve *c, const corner *tip, slit *found) {
    enum { TRIALS = 24 };
    double run = free_run(c, tip->point, tip->inwards), deepest = 0;
    *found = (slit){{tip->point, tip->point}};
    for (int i = 1; i < TRIALS; i++) {
        cplx z = tip->point + tip->inwards * (run * i / TRIALS);
        double depth = -curve_clearance(c, z, NULL);
        if (depth <= 0) break;
        if (depth <= deepest) continue;
        deepest = depth;
        found->ends[1] = z;
    }
    return deepest > 0;
}

static void find_corners(skeleton *k, const curve *c) {
    for (int i = 0; i < c->count; i++) {
        const segment *g = &c->segments[i];
        double turn = curve_turn(c, i);
        if (fabs(turn) < MIN_TURN) continue;
        cplx inwards = I * g->c[1] / cabs(g->c[1]) * cexp(-I * turn / 2);
        k->corners[k->corner_count++] = (corner){g->start, g->c[0], inwards, turn, .slit = -1};
    }
    for (int i = 0; i < k->corner_count; i++) {
        corner *here = &k->corners[i], *next = &k->corners[(i + 1) % k->corner_count];
        here->sides[1] = next->sides[0] = next->place - here->place + (next <= here ? c->length : 0);
        if (here->turn > SHARP_TURN && k->slit_count < MAX_CORNER_SLITS &&
            slit_from_corner(c, here, &k->slits[k->slit_count]))
            here->slit = k->slit_count++;
    }
}

/* The furthest point along the ray that is still about midway between the walls. */
static cplx spine_end(const curve *c, cplx origin, cplx direction) {
    double run = free_run(c, origin, direction);
    for (int i = 60; i > 0; i--) {
        cplx z = origin + direction * run * (1 - pow(0.8, i));
        double place, depth = -curve_clearance(c, z, &place);
        if (depth > 0.7 * curve_inner_radius(c, place) && depth > 1e-5 * c->bound.radius) return z;
    }
    return origin;
}

static bool is_beside_a_slit(const skeleton *k, disc d) {
    for (const slit *s = k->slits; s < k->slits + k->slit_count; s++) {
        cplx along = s->ends[1] - s->ends[0], place = (d.centre - s->ends[0]) / along;
        if (creal(place) > 0 && creal(place) < 1 && fabs(cimag(place)) * cabs(along) < d.radius) return true;
    }
    return false;
}

typedef struct {
    disc inner;
    cplx inwards;
} probe;

static int thickest_first(const void *a, const void *b) {
    double p = ((const probe *)a)->inner.radius, q = ((const probe *)b)->inner.radius;
    return (p < q) - (p > q);
}

/* A spine is a slit along the middle of a thin part. This adds them where there is no corner's slit. */
static void add_spines(skeleton *k, const curve *c) {
    probe probes[PROBES];
    for (int i = 0; i < PROBES; i++) {
        double place = c->length * (i + 0.382) / PROBES, radius = curve_inner_radius(c, place);
        cplx inwards, z = curve_point(c, place, &inwards);
        probes[i] = (probe){{z + radius * inwards, radius}, inwards};
    }
    qsort(probes, PROBES, sizeof *probes, thickest_first);
    k->deepest = probes[0].inner.centre;
    int max_slits = k->slit_count + MAX_SPINES;
    for (const probe *p = probes; p < probes + PROBES && k->slit_count < max_slits; p++) {
        if (THIN_SPINE * p->inner.radius > 2 * c->bound.radius || is_beside_a_slit(k, p->inner)) continue;
        double place;
        cplx opposite;
        curve_clearance(c, p->inner.centre + 0.5 * p->inner.radius * p->inwards, &place);
        curve_point(c, place, &opposite);
        cplx across = p->inwards - opposite;
        if (norm(across) < 1) continue;
        cplx along = I * across / cabs(across), middle = p->inner.centre;
        slit spine = {{spine_end(c, middle, along), spine_end(c, middle, -along)}};
        if (cabs(spine.ends[1] - spine.ends[0]) > THIN_SPINE * p->inner.radius)
            k->slits[k->slit_count++] = spine;
    }
}

drift_code skeleton_find(skeleton *k, const curve *c, drift_error *error) {
    if (!(k->corners = calloc((size_t)c->count, sizeof *k->corners))) return NO_MEMORY(error);
    find_corners(k, c);
    add_spines(k, c);
    return DRIFT_OK;
}
