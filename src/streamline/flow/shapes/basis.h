/* The terms in which one body's part of W_lab is sought, and the points of its wall at which they are fitted
 * and checked. */
#ifndef DRIFT_STREAMLINE_FLOW_SHAPES_BASIS_H
#define DRIFT_STREAMLINE_FLOW_SHAPES_BASIS_H

#include "streamline/flow/field/source.h"
#include "streamline/flow/shapes/body.h"

/* A stretch of an outline's wall, which has one pole behind it. Refinement halves it. */
typedef struct {
    double from, to; /* places along the curve, as in curve.h */
    double misfit;   /* the worst on it, in units of the target */
} span;

typedef struct {
    cplx w;
    double length;  /* of wall that it stands for */
    double *misfit; /* of the span or corner of an outline that it counts for, or NULL */
    bool pinned;    /* it has a large weight, so that the fit is almost exact there */
} wall_point;

typedef struct {
    wall_point *points;
    size_t count, capacity;
} wall_points;

/* It starts zeroed, but for the first two members. */
typedef struct {
    body body;     /* in the frame */
    double target; /* for the error of the height on its wall */

    /* How fine it is: */
    int terms; /* of an ellipse */
    span *spans;
    size_t span_count;
    double *corner_strictness; /* each corner's poles are placed for the target over this */
    double *corner_misfits;    /* in units of the target */
    cplx *pins;                /* an outline's stagnation points, as an earlier fit has them */
    size_t pin_count, pin_capacity;
    double built_for; /* the target at the time that it was built */

    /* What that gives. The sources have no values or residues: those of each solution are in superposition.h.
     */
    source *sources;
    int source_count;
    cplx *poles;
    size_t size; /* the number of coefficients */
    wall_points fitted, checked;
} basis;

static inline bool basis_is_outline(const basis *b) {
    return b->body.element;
}

void basis_clear(basis *b);
/* Replaces the sources and poles by zeroed ones. */
drift_code basis_allocate(basis *b, int sources, size_t coefficients, drift_error *error);
drift_code wall_points_add(wall_points *list, wall_point point, drift_error *error);

/* An ellipse's basis, from ellipse_basis.c. An outline's is in outline_basis.h. */
drift_code ellipse_basis_build(basis *b, drift_error *error);
/* False if it is as fine as it can be. */
bool ellipse_basis_refine(basis *b);

#endif
