/* A velocity field in double precision, in the arrangement's frame. It is data in one of a few forms. Two
 * functions evaluate them: double_field_derivatives at one point, and field_lanes at vectors of points.
 *
 * In a narrow gap the flow is far below the rounding of any of the forms. So a field may also have series
 * that take over there: a `strip` for a close pair, or `gaps` for a table. Only the fast engine uses those.
 */
#ifndef DRIFT_STREAMLINE_FLOW_FIELD_DOUBLE_FIELD_H
#define DRIFT_STREAMLINE_FLOW_FIELD_DOUBLE_FIELD_H

#include "streamline/flow/field/facts.h"
#include "streamline/flow/field/gap.h"
#include "streamline/flow/field/source.h"
#include "streamline/flow/field/tiles.h"

typedef enum {
    FORM_RATIONAL, /* an odd rational function of w */
    FORM_SOURCES,  /* a sum of the terms of source.h */
    FORM_TILES,    /* a mosaic of Taylor series */
    FORM_FUNCTION  /* any other: the kernel calls a function, at several times the cost */
} field_form;

/* Sets dW_lab/dw and W_lab at `count` points, the second only if `lab_potential` is not NULL. A result must
 * depend on its own point alone. */
typedef void field_function(const void *data, int count, const cplx *w, cplx *lab_velocity,
                            cplx *lab_potential);

/* Between two walls that are lines Re u = +-pi/2 of u = (pi / b) atanh(s / w), with u_k = u - i period k,
 *
 *     W = factor (Re stream sum csc u_k + i Im stream (sum cot u_k + through u)).
 *
 * Each term is exponentially small in the gap, so the sum keeps its relative accuracy there. With s = 0 the
 * walls touch, u = pi / w, and only k = 0 is left. */
typedef struct {
    double s, factor; /* factor = pi s / b */
    double pi_over_b, period, through;
    double nome; /* exp(-period), whose square must be negligible */
    int atanh_terms;
    double reach; /* the |w| within which it serves; 0 if the field has no strip */
} strip;

#define MAX_STAGNATION_POINTS 4
typedef struct {
    double potential; /* Re W */
    int body;
} stagnation_point;

typedef struct {
    field_form form;
    cplx stream;
    double *wall_heights; /* of each body */
    double *wall_rests;   /* and what rounding has cut from those, if the field resolves that */
    flow_facts facts;
    cplx *storage; /* of all coefficients */

    /* FORM_RATIONAL: with y = s2 / (w^2 - s2), W_lab = w y N(y) / D(y) and dW_lab/dw = y M(y) / D(y)^2. */
    double s2;
    int degree_d, degree_n, degree_m; /* all even */
    cplx *d, *n, *m;                  /* D is real */
    /* Two bodies' stagnation points in order of potential, if all are known; they let paths be quadratures.
     */
    stagnation_point stagnation_points[MAX_STAGNATION_POINTS];
    int stagnation_count;

    /* FORM_SOURCES, and what the tiles of shapes are made from */
    int source_count;
    source *sources;
    cplx constant; /* their sum at infinity, which W_lab leaves out */

    /* FORM_TILES */
    tiling tiling;

    /* FORM_FUNCTION */
    field_function *function;
    const void *data;

    /* The series for gaps: */
    strip strip;
    gap_field *gaps;
    int gap_count;
} double_field;

/* Zeroed, but with its form and its stream, and with space for the wall heights, the sources, and
 * `coefficients` numbers. NULL if there is no memory. */
double_field *double_field_new(const arrangement *a, field_form form, int sources, size_t coefficients);
void double_field_free(double_field *q);

static inline bool double_field_has_strip(const double_field *q) {
    return q->strip.reach > 0;
}

/* Whether it resolves heights in a gap that it cannot tell apart outside. */
static inline bool double_field_has_gaps(const double_field *q) {
    return double_field_has_strip(q) || q->gap_count;
}

/* D, N or M of FORM_RATIONAL. */
static inline cplx polynomial_at(const cplx *c, int degree, cplx y) {
    cplx sum = c[degree];
    while (degree-- > 0) sum = multiply(sum, y) + c[degree];
    return sum;
}

/* W_lab and its first two derivatives in w, without the series for gaps. */
void double_field_derivatives(const double_field *q, const arrangement *a, frame_point point, cplx found[3]);

/* The error of the velocity at w. It is the slope of the height's error, which changes no faster than the
 * field's terms do. */
double double_field_velocity_error(const double_field *q, const arrangement *a, cplx w);
/* The factor by which that is too small if the field's series have been cut short of convergence. */
double double_field_roughness(const double_field *q);

#endif
