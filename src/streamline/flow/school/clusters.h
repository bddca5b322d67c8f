/* The fast multipole method: the sum of many outer series near each of their discs, at a cost that grows like
 * their number. See Greengard and Rokhlin, "A fast algorithm for particle simulations". The discs are
 * gathered into a binary tree of clusters, and two clusters that are far apart interact through one series
 * each. Such pairs are found by descending the tree from both sides, as in Dehnen, "A hierarchical O(N) force
 * calculation algorithm". */
#ifndef DRIFT_STREAMLINE_FLOW_SCHOOL_CLUSTERS_H
#define DRIFT_STREAMLINE_FLOW_SCHOOL_CLUSTERS_H

#include "streamline/flow/school/expansion.h"

typedef struct {
    expansion outer, inner;
    int halves[2]; /* clusters; or, with -1 for the second, one disc */
} cluster;

typedef struct {
    /* The caller sets these. The first `targets` discs have inner series too. */
    const expansion *outer;
    expansion *inner;
    int count, targets;
    /* Whether a disc's series is left out of a target's. It is asked only of discs that are near each other.
     */
    bool (*is_left_out)(const void *data, int source, int target);
    const void *data;
    const watch *watch;

    cluster *clusters;
    int cluster_count;
    cplx *storage;
    binomials binomials;
} cluster_tree;

drift_code cluster_tree_build(cluster_tree *t, drift_error *error);
/* Adds to the targets' inner series, to a relative accuracy of about 2^-bits. False if the watch stopped it.
 */
bool cluster_tree_sum(cluster_tree *t, double bits);
void cluster_tree_clear(cluster_tree *t);

#endif
