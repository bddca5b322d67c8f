/* The fast multipole method: the sum of many outer series near each of their discs, at a cost that grows like
 * their number. See Greengard and Rokhlin, "A fast algorithm for particle simulations". The discs are
 * gathered into a binary tree of clusters, and two clusters that are far apart interact through one series
 * each. Such pairs are found by descending the tree from both sides, as in Dehnen, "A hierarchical O(N) force
 * calculation algorithm". */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_CLUSTERS_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_CLUSTERS_H

#include "streamline/flow/school/expansion.h"

/* It starts zeroed. */
typedef struct {
    int *items;
    size_t count, capacity;
} index_list;

bool index_list_add(index_list *list, int index);

typedef struct {
    expansion outer, inner;
    int halves[2];      /* clusters; or, with -1 for the second, one disc */
    int end;            /* of the clusters within it, which follow it */
    index_list sources; /* the clusters whose outer series are added to its inner one */
} cluster;

typedef struct {
    /* The caller sets these. The first `targets` discs have inner series too. */
    const expansion *outer;
    expansion *inner;
    int count, targets;
    /* Whether a disc's series is left out of a target's. It is asked while the tree is built, once for each
     * two discs that are near each other. */
    bool (*is_left_out)(void *data, int source, int target);
    void *data;

    cluster *clusters;
    int cluster_count;
    index_list branches; /* small clusters that together hold every disc once: a thread takes a whole one */
    index_list trunk;    /* the clusters above those */
    double operations;   /* of one sum at full accuracy, roughly */
    cplx *storage;
    binomials binomials;
} cluster_tree;

drift_code cluster_tree_build(cluster_tree *t, drift_error *error);
/* Adds to the targets' inner series, to a relative accuracy of about 2^-bits. */
drift_code cluster_tree_sum(cluster_tree *t, double bits, const watch *w, drift_error *error);
void cluster_tree_clear(cluster_tree *t);

#endif
