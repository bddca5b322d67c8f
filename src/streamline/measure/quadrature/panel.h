/* A panel: a stretch of y_inf on one side of a dividing height, with the variable in which the drift is
 * smooth there and a Gaussian rule in that variable. A dividing height is the y_inf of the streamline that
 * meets a body at its stagnation points, and the distance d from it is called the offset. */
#ifndef DRIFT_STREAMLINE_MEASURE_QUADRATURE_PANEL_H
#define DRIFT_STREAMLINE_MEASURE_QUADRATURE_PANEL_H

#include "numerics/rule.h"
#include "streamline/path/request.h"

/* With x in [0, 1], the offset is: */
typedef enum {
    PANEL_END,  /* exp(log_scale) x / (p + (1 - x) q), from the height itself; p = 0 reaches infinity */
    PANEL_LOG,  /* exp(p + (q - p) x) */
    PANEL_DEEP, /* exp(log_scale - exp(p + (q - p) x)), where d xi goes like powers of log d */
    PANEL_CUSP, /* exp(-1 / (p + (q - p) x)), for the same all the way to a point of contact */
    PANEL_FAR   /* p / (1 - x), to infinity */
} panel_kind;

typedef struct {
    panel_kind kind;
    double p, q, log_scale;
    double from, to; /* the part of [0, 1] that is this panel's: all of it, until it is split */
    int size;        /* the index of its rule in the tables of rule.h */
    int body, side;  /* whose dividing height; 1 above it and -1 below */

    bool in_gap; /* its paths linger in a narrow gap */

    /* Of a panel that starts at the height: */
    double skipped;   /* the width that is left out there, between heights that count as one */
    double remainder; /* the width below its own offsets, which its first node stands for */
    bool unresolved;  /* a gap holds fluid at offsets below those that the field can tell apart */
} panel;

/* The first panels of an integral, and what it needs of them: see plan.h. */
typedef struct {
    panel *panels; /* in order of y_inf */
    size_t count, capacity;
} plan;

typedef struct {
    double tolerance;   /* relative, of the whole integral */
    double noise;       /* the error of a height in the engine's field */
    double outer_scale; /* the far field starts at this offset or beyond; 0 leaves it to the flow */
    bool high_powers;   /* the integrand has powers of log d above the second, for an offset d */
    double min_flux;    /* 0, or the flux below which the integrand leaves out a gap: see gap_windows.h */
} plan_needs;

const rule *panel_rule(const panel *p);
/* Node i, counted from the dividing height: its request, and its weight over 2^request.exponent. */
double panel_node(const panel *p, int i, double accuracy, path_request *request);
/* Chooses the smallest rule whose relative error is about `tolerance`, if the drift is singular at these
 * complex offsets. For an END they are in units of exp(log_scale), and for a LOG they are logs. */
void panel_choose_size(panel *p, const cplx *singular, int count, double tolerance);
/* The smallest rule with at least that many points, or else the largest. */
void panel_set_points(panel *p, double points);

#endif
