/* Which of many circles are near a point, at a cost that grows like the log of their number. They are halved
 * again and again across their longer side, and each part keeps the box round it. */
#ifndef DRIFT_STREAMLINE_FLOW_CIRCLE_TREE_H
#define DRIFT_STREAMLINE_FLOW_CIRCLE_TREE_H

#include "base/base.h"

typedef struct circle_tree circle_tree;

/* NULL if there is no memory. It is one block, which the caller frees. */
circle_tree *circle_tree_new(const drift_cylinder *circles, int count);

/* Is given a circle's index, and returns the reach for the rest of the search. */
typedef double circle_visitor(void *data, int index);
/* Visits every circle from which the point is within `reach` times its radius, and perhaps others. The near
 * ones tend to come first. */
void circle_tree_search(const circle_tree *tree, cplx point, double reach, circle_visitor *visit, void *data);

#endif
