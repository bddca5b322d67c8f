/* An airfoil is often listed as two surfaces, each from the nose to the tail: one below the other as Lednicer
 * has them, or side by side. */
#ifndef DRIFT_INPUT_OUTLINE_SURFACES_H
#define DRIFT_INPUT_OUTLINE_SURFACES_H

#include "input/outline/point_list.h"

#define NEAR_END 0.1 /* of the chord: so near to the nose or the tail does a surface start or end */

/* If x and y are one open surface, another column of numbers may be the other. The third of three with no
 * names is taken for it, if it lies below; any other is refused. */
drift_code surfaces_settle_columns(reading *r, drift_error *error);
/* Joins two groups of points that stood side by side into one, if they are the surfaces of one body. *joined
 * says whether they are. */
drift_code surfaces_join(point_list *list, reading *r, bool *joined, drift_error *error);
/* If the points are two surfaces that both run from one end of the chord to the other, sets where the second
 * starts, and else 0. Taken as one ring they would then cross themselves. */
drift_code surfaces_find_second(const cplx *z, int count, int *second, drift_error *error);

#endif
