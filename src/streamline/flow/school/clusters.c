#include "streamline/flow/school/clusters.h"

#include <stdlib.h>
#include <string.h>

/* Two clusters are far apart if neither's radius is above this fraction of its distance from the other's
 * edge. A smaller value gives shorter series but more pairs, so it governs only the cost. It was chosen by
 * timing random schools, as `make bench` does. */
#define SEPARATION 0.4

typedef struct {
    double key;
    int disc;
} member;

static int by_key(const void *a, const void *b) {
    const member *p = a, *q = b;
    return p->key != q->key ? (p->key > q->key ? 1 : -1) : p->disc - q->disc;
}

static bool is_disc(const cluster *c) {
    return c->halves[1] < 0;
}

/* Returns a disc that holds the members, and sets their keys along the longer side of their bounding box. */
static expansion enclose(const cluster_tree *t, member *members, int count) {
    double left = INFINITY, right = -INFINITY, low = INFINITY, high = -INFINITY;
    for (const member *m = members; m < members + count; m++) {
        const expansion *e = &t->outer[m->disc];
        left = fmin(left, creal(e->centre) - e->radius);
        right = fmax(right, creal(e->centre) + e->radius);
        low = fmin(low, cimag(e->centre) - e->radius);
        high = fmax(high, cimag(e->centre) + e->radius);
    }
    expansion disc = {.centre = CMPLX((left + right) / 2, (low + high) / 2)};
    for (member *m = members; m < members + count; m++) {
        const expansion *e = &t->outer[m->disc];
        double distance = sqrt(norm(e->centre - disc.centre));
        disc.radius = fmax(disc.radius, distance + e->radius);
        disc.core = fmax(disc.core, distance + e->core);
        m->key = right - left > high - low ? creal(e->centre) : cimag(e->centre);
    }
    return disc;
}

/* Each cluster comes before its halves. */
static int build_cluster(cluster_tree *t, member *members, int count,
                         cplx **storage) { /* NOLINT(misc-no-recursion) */
    int index = t->cluster_count++;
    cluster *c = &t->clusters[index];
    *c = (cluster){.halves = {members->disc, -1}};
    if (count == 1) return index;
    c->outer = c->inner = enclose(t, members, count);
    c->outer.c = *storage;
    c->inner.c = *storage + MAX_CLUSTER_TERMS;
    *storage += (size_t)2 * MAX_CLUSTER_TERMS;
    qsort(members, (size_t)count, sizeof *members, by_key);
    c->halves[0] = build_cluster(t, members, count / 2, storage);
    c->halves[1] = build_cluster(t, members + count / 2, count - count / 2, storage);
    return index;
}

drift_code cluster_tree_build(cluster_tree *t, drift_error *error) {
    size_t count = (size_t)t->count;
    member *members = calloc(count, sizeof *members);
    t->clusters = calloc(2 * count, sizeof *t->clusters);
    cplx *storage = t->storage = calloc(2 * count * MAX_CLUSTER_TERMS, sizeof *t->storage);
    for (int k = 0; members && k < t->count; k++) members[k].disc = k;
    binomials_init(&t->binomials);
    bool allocated = members && t->clusters && storage;
    if (allocated) build_cluster(t, members, t->count, &storage);
    free(members);
    return allocated ? DRIFT_OK : NO_MEMORY(error);
}

void cluster_tree_clear(cluster_tree *t) {
    free(t->clusters);
    free(t->storage);
}

static const expansion *outer_of(const cluster_tree *t, const cluster *c) {
    return is_disc(c) ? &t->outer[c->halves[0]] : &c->outer;
}

/* NULL for a disc that is no target. */
static expansion *inner_of(const cluster_tree *t, cluster *c) {
    return !is_disc(c) ? &c->inner : c->halves[0] < t->targets ? &t->inner[c->halves[0]] : NULL;
}

/* Adds the source's outer series to the target's inner ones. False if the watch stopped it. */
static bool interact(cluster_tree *t, cluster *source, cluster *target,
                     double bits) { /* NOLINT(misc-no-recursion) */
    const expansion *from = outer_of(t, source);
    expansion *to = inner_of(t, target);
    if (!to) return true;
    double distance = sqrt(norm(to->centre - from->centre));
    bool apart = from->radius < SEPARATION * (distance - to->radius) &&
                 to->radius < SEPARATION * (distance - from->radius);
    if (apart || (is_disc(source) && is_disc(target))) {
        if (apart || !t->is_left_out(t->data, source->halves[0], target->halves[0]))
            outer_to_inner(&t->binomials, from, to, bits);
        return apart || !watch_stop(t->watch);
    }
    bool split_source = is_disc(target) || (!is_disc(source) && from->radius > to->radius);
    for (int k = 0; k < 2; k++)
        if (!(split_source ? interact(t, &t->clusters[source->halves[k]], target, bits)
                           : interact(t, source, &t->clusters[target->halves[k]], bits)))
            return false;
    return true;
}

bool cluster_tree_sum(cluster_tree *t, double bits) {
    int terms = geometric_terms(SEPARATION, bits, MAX_CLUSTER_TERMS);
    for (cluster *c = t->clusters + t->cluster_count; c-- > t->clusters;) {
        if (is_disc(c)) continue;
        c->outer.terms = c->inner.terms = terms;
        memset(c->outer.c, 0, (size_t)terms * sizeof(cplx));
        memset(c->inner.c, 0, (size_t)terms * sizeof(cplx));
        for (int k = 0; k < 2; k++) outer_to_outer(outer_of(t, &t->clusters[c->halves[k]]), &c->outer);
    }
    if (!interact(t, t->clusters, t->clusters, bits)) return false;
    for (const cluster *c = t->clusters; c < t->clusters + t->cluster_count; c++)
        for (int k = 0; k < 2 && !is_disc(c); k++) {
            expansion *half = inner_of(t, &t->clusters[c->halves[k]]);
            if (half) inner_to_inner(&c->inner, half);
        }
    return true;
}
