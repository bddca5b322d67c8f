/* Telling the user how bodies overlap, and what would clear them. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_OVERLAP_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_OVERLAP_H

#include "base/base.h"

/* Where the bodies came from. Zeroed, they were given one by one. */
typedef struct {
    const char *name;  /* of their table's file, or NULL */
    const long *lines; /* in that file */
    bool has_sizes;    /* it gives their sizes */
    double separation; /* if that key places them */
} overlap_origin;

/* Replaces the message of an overlap, which the bodies have once their x and y are multiplied by dx and dy.
 * It then counts the pairs, and gives the least stretch and the largest radius that clear them. The message
 * stays if only the elements of one outline overlap. */
void overlap_explain(const drift_body *bodies, size_t count, double dx, double dy,
                     const overlap_origin *origin, drift_error *error);

#endif
