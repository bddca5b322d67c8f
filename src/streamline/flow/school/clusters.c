#include "streamline/flow/school/clusters.h"

#include "base/parallel.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Two clusters are far apart if neither's radius is above this fraction of its distance from the other's
 * edge. A smaller value gives shorter series but more pairs, so it governs only the cost. It was chosen by
 * timing random schools, as `make bench` does. */
#define SEPARATION 0.4
#define BRANCH_DISCS 32 /* at most */

bool index_list_add(index_list *list, int index) {
    if (!RESERVE(list->items, list->capacity, list->count + 1)) return false;
    list->items[list->count++] = index;
    return true;
}

/* ---- Building the tree */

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
    *c = (cluster){.halves = {members->disc, -1}, index + 2 * count - 1};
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

static const expansion *outer_of(const cluster_tree *t, const cluster *c) {
    return is_disc(c) ? &t->outer[c->halves[0]] : &c->outer;
}

/* NULL for a disc that is no target. */
static expansion *inner_of(const cluster_tree *t, cluster *c) {
    return !is_disc(c) ? &c->inner : c->halves[0] < t->targets ? &t->inner[c->halves[0]] : NULL;
}

/* Lists the pairs of clusters through which the source acts on the target. False if there is no memory. */
static bool list_pairs(cluster_tree *t, int source, int target) { /* NOLINT(misc-no-recursion) */
    cluster *giver = &t->clusters[source], *taker = &t->clusters[target];
    const expansion *from = outer_of(t, giver), *to = inner_of(t, taker);
    if (!to) return true;
    double distance = sqrt(norm(to->centre - from->centre));
    bool apart = from->radius < SEPARATION * (distance - to->radius) &&
                 to->radius < SEPARATION * (distance - from->radius);
    if (apart || (is_disc(giver) && is_disc(taker))) {
        if (!apart && t->is_left_out(t->data, giver->halves[0], taker->halves[0])) return true;
        t->operations += 4.0 * (apart ? MAX_CLUSTER_TERMS * MAX_CLUSTER_TERMS / 4 : from->terms * to->terms);
        return index_list_add(&taker->sources, source);
    }
    bool split_source = is_disc(taker) || (!is_disc(giver) && from->radius > to->radius);
    for (int k = 0; k < 2; k++)
        if (!(split_source ? list_pairs(t, giver->halves[k], target)
                           : list_pairs(t, source, taker->halves[k])))
            return false;
    return true;
}

static bool list_branches(cluster_tree *t) {
    for (int k = 0; k < t->cluster_count;) {
        bool is_branch = t->clusters[k].end - k < 2 * BRANCH_DISCS;
        if (!index_list_add(is_branch ? &t->branches : &t->trunk, k)) return false;
        k = is_branch ? t->clusters[k].end : k + 1;
    }
    return true;
}

drift_code cluster_tree_build(cluster_tree *t, drift_error *error) {
    size_t count = (size_t)t->count;
    member *members = calloc(count, sizeof *members);
    t->clusters = calloc(2 * count, sizeof *t->clusters);
    cplx *storage = t->storage = calloc(2 * count * MAX_CLUSTER_TERMS, sizeof *t->storage);
    for (int k = 0; members && k < t->count; k++) members[k].disc = k;
    if (count > 1) binomials_init(&t->binomials);
    bool allocated = members && t->clusters && storage;
    if (allocated) build_cluster(t, members, t->count, &storage);
    free(members);
    return allocated && list_pairs(t, 0, 0) && list_branches(t) ? DRIFT_OK : NO_MEMORY(error);
}

void cluster_tree_clear(cluster_tree *t) {
    for (int k = 0; k < t->cluster_count; k++) free(t->clusters[k].sources.items);
    free(t->clusters);
    free(t->branches.items);
    free(t->trunk.items);
    free(t->storage);
}

/* ---- The sum. Each series is added to by one thread, in a fixed order. */

typedef struct {
    cluster_tree *tree;
    double bits;
    int terms; /* of a cluster's series */
} summing;

static void gather_halves(const summing *job, cluster *c) {
    if (is_disc(c)) return;
    const cluster_tree *t = job->tree;
    c->outer.terms = c->inner.terms = job->terms;
    memset(c->outer.c, 0, (size_t)job->terms * sizeof(cplx));
    memset(c->inner.c, 0, (size_t)job->terms * sizeof(cplx));
    for (int k = 0; k < 2; k++) outer_to_outer(outer_of(t, &t->clusters[c->halves[k]]), &c->outer);
}

static void hand_to_halves(const cluster_tree *t, const cluster *c) {
    for (int k = 0; k < 2 && !is_disc(c); k++) {
        expansion *half = inner_of(t, &t->clusters[c->halves[k]]);
        if (half) inner_to_inner(&c->inner, half);
    }
}

static drift_code go_up_branches(void *data, const work_piece *piece, drift_error *error) {
    const summing *job = data;
    (void)error;
    for (size_t i = piece->first; i < piece->end; i++) {
        int top = job->tree->branches.items[i];
        for (int k = job->tree->clusters[top].end; k-- > top;) gather_halves(job, &job->tree->clusters[k]);
    }
    return DRIFT_OK;
}

static drift_code take_from_sources(void *data, const work_piece *piece, drift_error *error) {
    const summing *job = data;
    const cluster_tree *t = job->tree;
    for (cluster *c = t->clusters + piece->first; c < t->clusters + piece->end; c++)
        for (size_t i = 0; i < c->sources.count; i++) {
            const expansion *from = outer_of(t, &t->clusters[c->sources.items[i]]);
            outer_to_inner(&t->binomials, from, inner_of(t, c), job->bits);
            if (from->terms > MAX_CLUSTER_TERMS && watch_stop(piece->watch)) return STOPPED(error);
        }
    return DRIFT_OK;
}

static drift_code go_down_branches(void *data, const work_piece *piece, drift_error *error) {
    const cluster_tree *t = ((const summing *)data)->tree;
    (void)error;
    for (size_t i = piece->first; i < piece->end; i++)
        for (int top = t->branches.items[i], k = top; k < t->clusters[top].end; k++)
            hand_to_halves(t, &t->clusters[k]);
    return DRIFT_OK;
}

drift_code cluster_tree_sum(cluster_tree *t, double bits, const watch *w, drift_error *error) {
    summing job = {t, bits, geometric_terms(SEPARATION, bits, MAX_CLUSTER_TERMS)};
    size_t branch_grain = parallel_grain(4.0 * BRANCH_DISCS * job.terms * job.terms);
    double share = bits * bits / (DBL_MANT_DIG * DBL_MANT_DIG); /* of the operations at full accuracy */
    TRY(parallel_for(w, t->branches.count, branch_grain, go_up_branches, &job, error));
    for (size_t i = t->trunk.count; i-- > 0;) gather_halves(&job, &t->clusters[t->trunk.items[i]]);
    TRY(parallel_for(w, (size_t)t->cluster_count, parallel_grain(share * t->operations / t->cluster_count),
                     take_from_sources, &job, error));
    for (size_t i = 0; i < t->trunk.count; i++) hand_to_halves(t, &t->clusters[t->trunk.items[i]]);
    return parallel_for(w, t->branches.count, branch_grain, go_down_branches, &job, error);
}
